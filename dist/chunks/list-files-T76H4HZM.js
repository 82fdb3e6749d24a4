import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{o as r,q as c}from"./chunk-ZMZTQMRX.js";import{a as l}from"./chunk-ENBSFWUL.js";import"./chunk-E2TAEVCU.js";import"./chunk-NY3VNEZH.js";import"./chunk-DDJJKEMQ.js";import"./chunk-EP3GOHIF.js";import"./chunk-OG2ZHOKX.js";import"./chunk-Y5FZZVOK.js";function g(s,m){let p=s.pairs.map(n=>{let t=l(s,n,m),i=e=>e??`(not in ${n.sourceName})`,u=t.reduce((e,{sourcePath:o})=>Math.max(e,i(o).length),0),a=t.map(({sourcePath:e,path:o,exists:f})=>`  ${i(e).padEnd(u)} \u2192 ${o}${f?"":" (new)"}`);return[`${n.sourceName} \u2192 ${n.name}: ${r(t.length,"file")}`,...a].join(`
`)});return c(`${p.join(`

`)}
`)}export{g as describeFiles};
