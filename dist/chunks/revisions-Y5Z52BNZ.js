import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{revisionsBetween,revisionsOf}from"./chunk-R4XUZTIK.js";import"./chunk-RQATJEGA.js";import"./chunk-Z2Z7CXEO.js";import"./chunk-CDWW7X3A.js";export{revisionsBetween,revisionsOf};
