// Serves the pages and the routes.
import express from "express";
import { app, userOf } from "./app.js";
import { roster } from "./routes.js";

// Only the invite page gets a token that may change the account. Its visitor may be new to Roster.
app.post("/api/invite-token", async (request, response) => {
  const { id, name, email } = userOf(request);
  await roster.setAccount(id, { name, email });
  response.json(await roster.createSession(id, { expiresInSeconds: 120, writes: ["ACCOUNT"] }));
});

const PAGE = `<!doctype html>
<html lang="en" data-roster-url="${roster.url}">
  <meta charset="utf-8" />
  <meta name="viewport" content="width=device-width, initial-scale=1" />
  <title>Notes</title>
  <link rel="icon" href="data:," />
  <style>
    body { max-width: 60rem; margin: 1rem auto; padding: 0 1rem; font-family: system-ui; --roster-accent: #4338ca }
    header, form { display: flex; flex-wrap: wrap; align-items: center; gap: 1rem; margin-bottom: 1rem }
  </style>
  <script type="module" src="/main.js"></script>
  <div id="app"></div>
</html>`;

app.get(["/", "/organization", "/invite"], (_, response) => response.send(PAGE));
app.use(express.static("dist"));

const port = Number(process.env.PORT ?? 3000);
app.listen(port, "127.0.0.1", (error) => {
  if (error) throw error;
  console.log(`Listening on http://127.0.0.1:${port}`);
});
