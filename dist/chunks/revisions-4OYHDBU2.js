import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{revisionsBetween,revisionsOf}from"./chunk-5VJU5RW3.js";import"./chunk-BESPLZR7.js";import"./chunk-DCNHVHYI.js";import"./chunk-CDWW7X3A.js";export{revisionsBetween,revisionsOf};
