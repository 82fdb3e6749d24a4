import { main } from './action/main.ts';

// Node exits with 0 when it has nothing left to wait for. A run that stalled must not pass for one that succeeded.
const failUnfinished = () => (process.exitCode = 1);
process.on('exit', failUnfinished);
void main().then(() => process.off('exit', failUnfinished));
