// PostGraphile with its production settings, one process, and as many connections as Roster has.
const http = require("node:http");
const { Pool } = require("pg");
const { postgraphile } = require("postgraphile");

const pool = new Pool({
  connectionString: process.env.ROSTER_DATABASE_URL,
  max: 10,
  options: "-c plan_cache_mode=force_generic_plan -c jit=off -c random_page_cost=1.1",
});
const graphql = postgraphile(pool, "rival", {
  disableQueryLog: true,
  ignoreRBAC: false,
  setofFunctionsContainNulls: false,
  pgSettings: (request) => ({ "rival.token": request.headers.authorization.slice("Bearer ".length) }),
});

http
  .createServer((request, response) =>
    request.url === "/readyz" ? response.end() : graphql(request, response),
  )
  .listen(Number(process.argv[2]), "127.0.0.1");
