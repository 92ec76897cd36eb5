import { Roster } from "roster-client";
import { app, saveNote, userOf } from "./app.js";

export const roster = new Roster({ url: process.env.ROSTER_URL, key: process.env.ROSTER_KEY });

app.put("/api/projects/:id/note", async (request, response) => {
  if (await roster.check(userOf(request).id, "content.edit", `prj:${request.params.id}`)) saveNote(request, response);
  else response.sendStatus(403);
});

app.post("/api/roster-token", async (request, response) =>
  response.json(await roster.createSession(userOf(request).id, { expiresInSeconds: 600, writes: ["MEMBERS"] })));
