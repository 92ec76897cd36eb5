// The app before it has permissions: its own users, its own login and its own data.
import { randomUUID } from "node:crypto";
import express, { type Request, type Response } from "express";

// This stands in for your real login. Everyone's password is "demo".
const USERS = [
  { id: 1, login: "ada", name: "Ada", email: "ada@example.com" },
  { id: 2, login: "ben", name: "Ben", email: "ben@example.com" },
  { id: 3, login: "cy", name: "Cy", email: "cy@example.com" },
];
export type User = (typeof USERS)[number];

const logins = new Map<string | undefined, User>();
const notes = new Map<string, string>();
const cookieOf = (request: Request) => /\bnotes_login=([\w-]+)/.exec(request.headers.cookie ?? "")?.[1];

export function userOf(request: Request): User {
  const user = logins.get(cookieOf(request));
  if (!user) throw new Error("Only the routes behind the login have a user.");
  return user;
}

export function saveNote(request: Request<{ id: string }>, response: Response): void {
  notes.set(request.params.id, String(request.body?.text ?? ""));
  response.json({ saved: notes.get(request.params.id) });
}

export const app = express().use(express.json());

app.post("/api/login", (request, response) => {
  const user = USERS.find(({ login }) => login === request.body?.login);
  if (!user || request.body.password !== "demo") return response.sendStatus(401);
  const cookie = randomUUID();
  logins.set(cookie, user);
  response.cookie("notes_login", cookie, { httpOnly: true, sameSite: "strict" }).json(user);
});

app.use("/api", (request, response, next) => (logins.has(cookieOf(request)) ? next() : response.sendStatus(401)));
app.get("/api/me", (request, response) => response.json(userOf(request)));
app.post("/api/logout", (request, response) => response.json(logins.delete(cookieOf(request))));
