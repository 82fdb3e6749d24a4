import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{a}from"./chunk-6ITMXJSU.js";import"./chunk-JQ6DYEBZ.js";import"./chunk-S2DHZTHF.js";import"./chunk-XE5UUF7V.js";import"./chunk-7P6X747V.js";import"./chunk-LB25DA7C.js";import"./chunk-GNDECJVO.js";import"./chunk-UP7NAVJI.js";import"./chunk-Y5FZZVOK.js";export{a as renderHtml};
