import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{revisionsBetween,revisionsOf}from"./chunk-2QLSUJT3.js";import"./chunk-5GR7FABC.js";import"./chunk-WYRVF7UX.js";import"./chunk-CDWW7X3A.js";export{revisionsBetween,revisionsOf};
