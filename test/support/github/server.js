// The HTTP side of the stand-in: routing, validation, permissions, pages and injected failures.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { serveGit } from './git-http.js';
import { errorsIn } from './openapi.js';
import { answerGraphql } from './graphql.js';
import { Refusal, ROUTES } from './routes.js';

/** The paths of GitHub Enterprise Server, so that a hard-coded github.com would fail every test. */
const API_PATH = '/api/v3';

const MATCHERS = Object.keys(ROUTES).map((route) => [
  route,
  new RegExp(`^${route.replace(/\{(\w+)\}/g, (_, name) => `(?<${name}>${name === 'ref' ? '.+' : '[^/]+'})`)}$`),
]);

export async function serve(hub) {
  const server = createServer(async (request, response) => {
    if (request.url.startsWith('/acme/deploy/')) return serveGit(hub, request, response);
    const raw = await text(request);
    const url = new URL(request.url, `http://${request.headers.host}`);
    const call = {
      line: `${request.method} ${decodeURIComponent(url.pathname.replace(API_PATH, ''))}`,
      url,
      body: raw ? JSON.parse(raw) : undefined,
    };
    hub.calls.push(call.line);
    const limit = call.line.endsWith('graphql') ? {} : spend(hub);
    const send = (status, body, headers = {}) =>
      response
        .writeHead(status, { 'content-type': 'application/json', ...limit, ...headers })
        .end(JSON.stringify(body));
    try {
      admit(hub, request, limit);
      const failure = hub.interfere?.(call.line, hub.calls.length);
      // With `applied`, the request takes effect and only its answer is lost.
      const answer = !failure || failure.applied ? handle(hub, call) : undefined;
      if (failure?.status === 0) request.socket.destroy();
      else if (failure) send(failure.status, { message: failure.message ?? 'Server Error' }, failure.headers);
      else send(request.method === 'POST' && !call.line.endsWith('graphql') ? 201 : 200, ...paged(answer, url));
    } catch (error) {
      if (!(error instanceof Refusal) || error.invalid) hub.violations.push(`${call.line}: ${error.message}`);
      send(error.status ?? 400, { message: error.message });
    }
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  return { origin, url: origin + API_PATH, close: () => server.close().closeAllConnections() };
}

function admit(hub, request, limit) {
  if (!request.headers.authorization?.endsWith(` ${hub.token.text}`)) throw new Refusal(401, 'Bad credentials');
  if (limit['x-ratelimit-remaining'] && hub.requestsLeft < 0) throw new Refusal(403, 'API rate limit exceeded');
}

/** Counts a REST request against the hour's limit, and gives the headers that tell of it. */
function spend(hub) {
  if (hub.requestsLeft === Infinity) return {};
  return {
    'x-ratelimit-remaining': String(Math.max(0, --hub.requestsLeft)),
    'x-ratelimit-reset': String(Math.floor(Date.now() / 1000) + 3600),
  };
}

function handle(hub, { line, url, body }) {
  if (line === 'POST /api/graphql') return answerGraphql(hub, body);
  const [route, pattern] = MATCHERS.find(([, candidate]) => candidate.test(line)) ?? [];
  if (!route || !url.pathname.startsWith(API_PATH)) throw new Refusal(404, 'the stand-in has no such route', true);
  const errors = errorsIn(route, url.searchParams, body);
  if (errors.length > 0) throw new Refusal(422, errors.join('; '), true);
  const [permission, handler] = ROUTES[route];
  if (permission && !hub.token.writes.includes(permission)) {
    throw new Refusal(403, 'Resource not accessible by integration');
  }
  return handler(hub, { ...Object.fromEntries(url.searchParams), ...pattern.exec(line).groups }, body);
}

function paged(answer, url) {
  if (!Array.isArray(answer)) return [answer];
  const [size, page] = [
    Math.min(100, Number(url.searchParams.get('per_page') ?? 30)),
    Number(url.searchParams.get('page') ?? 1),
  ];
  url.searchParams.set('page', page + 1);
  return [
    answer.slice((page - 1) * size, page * size),
    answer.length > page * size ? { link: `<${url}>; rel="next"` } : {},
  ];
}
