import { Roster } from "roster-client";
import { RosterMembers } from "roster-client/components";
import { Can, RosterProvider } from "roster-client/react";
import { api, NoteForm, ROSTER_URL } from "./app.js";

export const roster = new Roster({ url: ROSTER_URL, getToken: () => api("POST", "roster-token").then(({ token }) => token) });

export const Project = ({ id, user }: { id: number; user: number }) => (
  <RosterProvider client={roster} key={user}>
    <Can permission="content.edit" resource={`prj:${id}`}><NoteForm project={id} /></Can>
    <RosterMembers resource={`prj:${id}`} />
  </RosterProvider>
);
