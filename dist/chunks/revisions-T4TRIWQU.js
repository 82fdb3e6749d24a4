import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{revisionsBetween,revisionsOf}from"./chunk-POITLKBL.js";import"./chunk-ERC75XMG.js";import"./chunk-FUSKEREY.js";import"./chunk-CDWW7X3A.js";export{revisionsBetween,revisionsOf};
