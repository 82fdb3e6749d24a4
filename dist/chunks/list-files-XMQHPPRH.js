import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{plural,sanitize}from"./chunk-GC74KDLU.js";import{listFiles}from"./chunk-H4MD5QDV.js";import"./chunk-KCXPQO33.js";import"./chunk-WNEFCL2U.js";import"./chunk-GYR64VY5.js";import"./chunk-IY2MW7Q7.js";import"./chunk-BLDFN6BK.js";import"./chunk-GSM3QZTZ.js";import"./chunk-WKRKIFOY.js";import"./chunk-X7OMXJC2.js";import"./chunk-E7YKLA7H.js";import"./chunk-CDWW7X3A.js";function describeFiles(project,selection){let sections=project.pairs.map(pair=>{let files=listFiles(project,pair,selection),sourceOf=path=>path??`(not in ${pair.sourceName})`,width=files.reduce((most,{sourcePath})=>Math.max(most,sourceOf(sourcePath).length),0),lines=files.map(({sourcePath,path,exists})=>`  ${sourceOf(sourcePath).padEnd(width)} \u2192 ${path}${exists?"":" (new)"}`);return[`${pair.sourceName} \u2192 ${pair.label}: ${plural(files.length,"file")}`,...lines].join(`
`)});return sanitize(`${sections.join(`

`)}
`)}export{describeFiles};
