import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{a}from"./chunk-3BHJJI6S.js";import"./chunk-SRB3IGFQ.js";import"./chunk-QTNJQROT.js";import"./chunk-ZMZTQMRX.js";import"./chunk-CQL62TQ2.js";import"./chunk-LB25DA7C.js";import"./chunk-XMEGDJXT.js";import"./chunk-OG2ZHOKX.js";import"./chunk-Y5FZZVOK.js";export{a as renderHtml};
