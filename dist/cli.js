#!/usr/bin/env node
// From Node 22 on, this keeps compiled code for the next run. It applies only to what is loaded afterwards.
require('node:module').enableCompileCache?.();
require('./cli-program.js');
