import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{a}from"./chunk-WJBPBIY7.js";import"./chunk-IZ7BQWJM.js";import"./chunk-UKAB5ITN.js";import"./chunk-LZITVJXY.js";import"./chunk-YPIS3Z4T.js";import"./chunk-LB25DA7C.js";import"./chunk-BL27XOKV.js";import"./chunk-UP7NAVJI.js";import"./chunk-Y5FZZVOK.js";export{a as renderHtml};
