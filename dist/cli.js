#!/usr/bin/env node
import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import module from"node:module";module.enableCompileCache?.();await import("./chunks/process-YNQIE7UT.js");
