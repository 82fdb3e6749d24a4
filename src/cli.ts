import module from 'node:module';

// From Node 22 on, this keeps compiled code for the next run. It applies only to what is imported afterwards.
(module as { enableCompileCache?: () => void }).enableCompileCache?.();
await import('./cli/process.ts');
