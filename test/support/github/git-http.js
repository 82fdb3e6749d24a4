// Git's side of the stand-in: a private repository over HTTP, served by git's own `http-backend`.
import { spawnSync } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import { gunzipSync } from 'node:zlib';
import { ENV } from '../project.js';

/** Each request that asks for objects is listed among the hub's calls as `GIT fetch`, or `GIT deepen` for history. */
export async function serveGit(hub, request, response) {
  const sent = await buffer(request);
  const input = request.headers['content-encoding'] === 'gzip' ? gunzipSync(sent) : sent;
  const credentials = Buffer.from(request.headers.authorization?.split(' ')[1] ?? '', 'base64').toString();
  if (credentials !== `x-access-token:${hub.token.text}`) return response.writeHead(401).end();
  if (input.includes('want ')) {
    hub.calls.push(/deepen \d{3}/.test(input.toString()) ? 'GIT deepen' : 'GIT fetch');
    const failure = hub.interfere?.(hub.calls.at(-1), hub.calls.length);
    if (failure) return response.writeHead(failure.status).end();
  }
  const [path, query = ''] = request.url.replace('/acme/deploy', '').split('?');
  const env = {
    ...ENV,
    GIT_PROJECT_ROOT: hub.bare,
    GIT_HTTP_EXPORT_ALL: '1',
    GIT_PROTOCOL: request.headers['git-protocol'] ?? '',
    REQUEST_METHOD: request.method,
    CONTENT_TYPE: request.headers['content-type'] ?? '',
    PATH_INFO: path,
    QUERY_STRING: query,
  };
  const { stdout } = spawnSync('git', ['http-backend'], { env, input, maxBuffer: 2 ** 28 });
  const end = stdout.indexOf('\r\n\r\n');
  const type = /^Content-Type: (.*)/m.exec(stdout.toString('latin1', 0, end))[1];
  response.writeHead(200, { 'content-type': type }).end(stdout.subarray(end + 4));
}
