import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{a}from"./chunk-5452XQHZ.js";import"./chunk-GEDBKZDC.js";import"./chunk-HLORV6I2.js";import"./chunk-E4DRYGPY.js";import"./chunk-7P6X747V.js";import"./chunk-LB25DA7C.js";import"./chunk-GNDECJVO.js";import"./chunk-UP7NAVJI.js";import"./chunk-Y5FZZVOK.js";export{a as renderHtml};
