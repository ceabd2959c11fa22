// A SCIM service on loopback, with its resources in memory. SCIMMY does all that
// is SCIM: schemas, pages, patches, filters and bulk requests.
// Usage: node scim.cjs PATH_OF_SCIMMY PORT
const http = require("node:http");
const {Config, Messages, Resources, Schemas, Types} = require(process.argv[2]);

Config.set({patch: true, filter: true, bulk: {supported: true, maxOperations: 1000, maxPayloadSize: 1 << 24}});
Resources.User.extend(Schemas.EnterpriseUser, false);
let serial = 0;
for (const type of [Resources.User, Resources.Group]) {
  const stored = new Map();
  Resources.declare(type)
    .egress((request) => {
      if (!request.id) return [...stored.values()];
      if (!stored.has(request.id)) throw new Types.Error(404, null, `Resource ${request.id} not found`);
      return stored.get(request.id);
    })
    .ingress((request, data) => {
      const resource = {...JSON.parse(JSON.stringify(data)), id: request.id ?? `id-${++serial}`};
      stored.set(resource.id, resource);
      return resource;
    });
}

async function answer(request, body) {
  const url = new URL(request.url, "http://127.0.0.1");
  if (url.pathname === "/Bulk") return new Messages.BulkRequest(JSON.parse(body)).apply();
  const type = {"/Users": Resources.User, "/Groups": Resources.Group}[url.pathname];
  if (request.method === "POST") return new type().write(JSON.parse(body));
  return new type(Object.fromEntries([...url.searchParams].map(([name, value]) => [name, Number(value)]))).read();
}

http.createServer(async (request, response) => {
  const chunks = [];
  for await (const chunk of request) chunks.push(chunk);
  try {
    response.end(JSON.stringify(await answer(request, Buffer.concat(chunks).toString())));
  } catch (error) {
    response.writeHead(error.status ?? 500).end(JSON.stringify(new Messages.Error(error)));
  }
}).listen(Number(process.argv[3]), "127.0.0.1");
