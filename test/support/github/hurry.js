// Preloaded into the built Action: its waits between requests and before retries pass a hundred times as fast.
import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers/promises';

const { setTimeout: wait } = timers;
const { setTimeout: schedule } = globalThis;
// The HTTP client's own timeouts must keep their length.
const isHttp = () => /undici/.test(new Error().stack);

timers.setTimeout = (delay, ...rest) => wait(delay / 100, ...rest);
globalThis.setTimeout = (callback, delay = 0, ...rest) => schedule(callback, isHttp() ? delay : delay / 100, ...rest);
const { wait: block } = Atomics;
Atomics.wait = (array, index, value, delay) => block(array, index, value, delay / 100);
syncBuiltinESMExports();
