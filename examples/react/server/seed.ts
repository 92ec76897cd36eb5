import { roster } from "./routes.js";

await roster.setAccounts([[1, { name: "Ada", email: "ada@example.com" }], [2, { name: "Ben", email: "ben@example.com" }]]);
await roster.createOrganization("Acme", { id: "org:acme", owner: 1, roleModel: "standard" });
await roster.createProject("Harbour", { id: 7, organization: "org:acme", owner: 1 });
await roster.setRole(2, "editor", "prj:7");
