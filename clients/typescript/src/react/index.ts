"use client";

export { Can, useCan, useCheck, type CanProps, type Check } from "./can.js";
export { useMembers, useNotifications, useProjects, useViewer } from "./hooks.js";
export type { List, Member, Notification, Viewer, ViewerProject } from "./hooks.js";
export { RosterProvider, useRoster, type RosterProviderProps } from "./provider.js";
