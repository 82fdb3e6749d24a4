import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{a as F,b as $,c as w,d as z}from"./chunk-UDUF2DGM.js";import{a as P,b as N,c as _,f as O}from"./chunk-RGAKPRDH.js";import"./chunk-FRNRPFRK.js";import{d as M}from"./chunk-A67WLRGR.js";import"./chunk-EJWDUUOB.js";import"./chunk-XAKPBWNP.js";import"./chunk-SG5FJFOH.js";import{o as R}from"./chunk-ZMZTQMRX.js";import"./chunk-EE22BBPZ.js";import"./chunk-Z5KIMOPE.js";import"./chunk-CQL62TQ2.js";import"./chunk-BQ4SRHJS.js";import"./chunk-4L6C2VY6.js";
import"./chunk-ENBSFWUL.js";import{a as j,b as x}from"./chunk-E2TAEVCU.js";import"./chunk-LLSWC5AK.js";import"./chunk-NY3VNEZH.js";import"./chunk-DDJJKEMQ.js";import"./chunk-EP3GOHIF.js";import"./chunk-LB25DA7C.js";import"./chunk-XMEGDJXT.js";import"./chunk-OG2ZHOKX.js";import"./chunk-Y5FZZVOK.js";import{existsSync as W,mkdirSync as Z,writeFileSync as Q}from"node:fs";import{dirname as X,posix as g,resolve as S}from"node:path";import{posix as v}from"node:path";var K=/^(?:\.|(?:node_modules|vendor|templates|crds|docs?|examples?|fixtures|testdata|tests)$)/,y=new Map(P.flatMap((i,s)=>i.map(r=>[r,s]))),U=/^([a-z]{2,}?)(dev|int|uat|test|stage|staging|(?<!pre|non)prod)$/;function E(i,s){let r=I(i,s).map(n=>v.relative(s,n)),e=[],t=r;for(let n of["word","rest","whole"]){let a=d=>e.some(({head:m})=>m.startsWith(`${d}/`)),l=C(t,n).map(d=>({...d,names:new Map([...d.names].filter(([m])=>!a(d.head+m+d.tail)))})).filter(({names:d})=>new Set(d.values()).size>1&&(n!==
"whole"||[...d.keys()].some(m=>y.has(m)))),c=n==="word"?l.map(d=>H(d,r,l)):l,u=c.flatMap(({head:d,tail:m,names:p})=>[...p.keys()].map(h=>d+h+m));e.push(...c);let f=new Set(u);t=t.filter(d=>!d.split("/").some((m,p,h)=>f.has(h.slice(0,p+1).join("/"))))}return J(e.length>0?e:V(r)).flatMap(B).sort((n,a)=>Number(n.source.includes("*"))-Number(a.source.includes("*")))}function I(i,s){return i.names(s).flatMap(r=>{let e=v.join(s,r);return K.test(r)?[]:i.kind(e)==="folder"?i.realPath(e)===e?I(i,e):[]:/\.(?:ya?ml|json)$|^[^.A-Z]+$/.
test(r)?[e]:[]})}function C(i,s){let r=new Map;for(let e of i)for(let{0:t,index:o}of e.matchAll(/[a-z]+/gi)){let[,n="",a=t.toLowerCase()]=y.has(t.toLowerCase())?[]:U.exec(t)??[],l=y.get(a);if(l===void 0)continue;let c=`${e}/`.indexOf("/",o),u=c===e.length?o+e.slice(o).search(/(?:\.values)?\.(?:ya?ml|json)$|$/):c,f=s==="whole"?e.lastIndexOf("/",o)+1:o+n.length,d=s==="word"?o+t.length:u,[m,p]=[e.slice(0,f),e.slice(d,c)],h=r.get(`${m}\0${p}`)??{head:m,tail:p,names:new Map};r.set(`${m}\0${p}`,h),h.names.
set(e.slice(f,d),l)}return[...r.values()]}function H(i,s,r){let e=s.filter(n=>n.startsWith(i.head)),t=new Set(r.flatMap(({head:n,tail:a,names:l})=>n===i.head?[...l.keys()].map(c=>c+a):[])),o=C(e,"rest").find(({head:n,tail:a})=>n===i.head&&a===i.tail);return{...i,names:new Map([...i.names,...[...o?.names??[]].filter(([n])=>!t.has(n+i.tail))])}}function J(i){let s=({head:t,tail:o})=>{let n=t.split("/"),a=n.pop(),l=n.map((u,f)=>[[...n.with(f,"*"),a].join("/"),o]),c=[.../[-_.]$/.test(a)&&!/^values[-_.]$/.
test(a)?[[[...n,`*${a.at(-1)}`].join("/"),o]]:[],.../^[-_][^.]+$/.test(o)?[[t,`${o[0]}*`]]:[]];return[...l.reverse(),...c].map(u=>u.join("\0"))},r=new Map;for(let t of i.flatMap(s))r.set(t,(r.get(t)??0)+1);let e=new Map;for(let t of i){let o=c=>r.get(c)>(/^\*\/\0/.test(c)?2:1),n=s(t).filter(o).sort((c,u)=>r.get(u)-r.get(c))[0]??`${t.head}\0${t.tail}`,[a,l]=n.split("\0");e.set(n,{head:a,tail:l,names:new Map([...e.get(n)?.names??[],...t.names])})}return[...e.values()]}function V(i){let s=new Map;for(let e of i.
map(t=>t.split("/")))for(let t=1;t<Math.min(e.length,4);t++){let o=e.slice(0,t).join("/");s.set(o,(s.get(o)??new Set).add(e.slice(t).join("/")))}let r=[...s.keys()].sort((e,t)=>e.split("/").length-t.split("/").length||e.localeCompare(t));for(let e of r){let t=s.get(e),o=a=>[...s.get(a)].filter(l=>t.has(l)).length>=.7*Math.max(t.size,s.get(a).size),n=t.has("Chart.yaml")||t.size<2?[]:r.filter(a=>v.dirname(a)===v.dirname(e)&&o(a));if(n.length>1&&n.length<=4)return[{head:e.replace(/[^/]+$/,""),tail:"",
names:new Map(n.map((a,l)=>[v.basename(a),l]))}]}return[]}function B({head:i,tail:s,names:r}){let e=[...r].sort(([t,o],[n,a])=>o-a||t.localeCompare(n));return e.flatMap(([t,o])=>{let n=e.findLast(([,l])=>l<o)?.[1],a=e.find(([,l])=>l===n)?.[0];return a===void 0?[]:[{source:i+a+s,destination:i+t+s}]})}function L(i={}){return`name: envdelta

on:
  pull_request:
    types: [opened, synchronize, reopened, edited] # edited: the base branch can change
  pull_request_review:
  issue_comment:
  merge_group:

permissions:
  contents: read # fetch the commits to compare
  pull-requests: write # post the comment
  statuses: write # post envdelta/gate, the status to require
  checks: write # annotate files

jobs:
  gate:
    if: >-
      github.event_name != 'issue_comment' ||
      (github.event.issue.pull_request &&
      (contains(github.event.comment.body, '/envdelta') || contains(github.event.changes.body.from, '/envdelta')))
    runs-on: ubuntu-latest
    concurrency: envdelta-\${{ github.event.pull_request.number || github.event.issue.number || github.sha }}
    steps:
      - uses: actions/checkout@v7
      - id: envdelta
        uses: your-org/envdelta@v0 # your copy of envdelta
        with:
          fail-job: false # the status is the gate, so that an approval can turn it green
${Object.entries(i).map(([r,e])=>`          ${r}: ${JSON.stringify(e)}
`).join("")}      - if: \${{ !cancelled() && steps.envdelta.outputs.report-html }}
        uses: actions/upload-artifact@v7
        with:
          name: envdelta-report
          path: \${{ steps.envdelta.outputs.report-html }}
`}var b=".github/workflows/envdelta.yml";async function we(i,{source:s,destination:r,confirm:e}){let{disk:t,location:o,root:n}=i;if(W(S(n,o.path)))throw new Error(`${o.path} exists already, and init never overwrites. Run \`envdelta suggest\` for more rules.`);if(!s!=!r)throw new Error("--source and --destination go together. Give both, or neither.");let a=s&&r?[{source:s,destination:r}]:E(t,o.cwd);if(a.length===0)throw new Error("No environments were found here. Name two with --source and --destin\
ation, such as: --source envs/uat --destination envs/prod");let l=Y(a),c=M(o.path,Buffer.from(JSON.stringify({pairs:l}))),u=O(t,c,o),f={workspace:i,snapshot:t,config:u,pairs:u.pairs},d=z(f),m=d.map(({pair:T,before:D,after:G},k)=>`${T.name}: ${l[k].source} \u2192 ${l[k].destination}
  ${R(D,"difference")} before, ${G} with the rules`).join(`
`);if(e&&!await e(m))return`Nothing was written.
`;let p=[A(n,o.path,ee(f,l,d))],h=g.relative(o.cwd,o.path),q={...o.cwd!=="."&&{"working-directory":o.cwd},...h!==_&&{config:h}};return p.push(W(S(n,b))?`Kept ${b}, which exists.`:`${A(n,b,L(q))} Point its \`uses:\` at your copy of envdelta.`),`${[...e?[]:[m,""],...p,"Review the rules, then run `envdelta diff`."].join(`
`)}
`}function Y(i){let s=i.map(({source:e,destination:t})=>N(e,t)[1]),r=new Set;return i.map((e,t)=>{let o=s[t],n=e.destination.split("/").findLast(c=>!c.includes(o)&&/^\w[\w-]*$/.test(c)),a=s.indexOf(o)!==s.lastIndexOf(o)&&n?`${n}-${o}`.slice(-56).replace(/^[\W_]+/,""):o,l=a;for(let c=2;r.has(l);c++)l=`${a}-${c}`;return r.add(l),{name:l,...e}})}function ee(i,s,r){let e=s.map(({name:o,source:n,destination:a},l)=>{let c=te(i,r[l]),u=c?[`# Uncomment to see what ${c.helm?"Helm":"Kustomize"} will deplo\
y; try it with \`envdelta diff --view manifests\`.`,`# render: ${w(c)}`]:[];return $([`- name: ${w(o)}`,...$([`source: ${w(n)}`,`destination: ${w(a)}`,...F(r[l].suggestions),...u])]).join(`
`)});return`${["# Changes travel from each source to its destination; any other change to a destination needs approval.","# transforms: how the source\u2019s values read in the destination. skipPath: what the destination decides for itself.","# stopRules: values that need approval even when promoted. Remove any rule that hides what you want to review."].join(`
`)}
pairs:
${e.join(`

`)}
`}function te({snapshot:i},{pair:s}){let r=j(i,s.destination),e=c=>r.length>0&&r.every(u=>i.kind(c(u))==="file");if(["kustomization.yaml","kustomization.yml"].some(c=>e(({path:u})=>g.join(u,c))))return{kustomize:"{side}"};let t=r[0]?.kind==="file"?"{side}":e(({path:c})=>g.join(c,"values.yaml"))?"{side}/values.yaml":void 0,o=[g.dirname(s.destination),g.dirname(g.dirname(s.destination)),...["chart","charts/*"].map(c=>g.join(s.base,c))],n=c=>c.split("*").length,a=o.find(c=>n(c)<=n(s.destination)&&e(
({bound:u})=>g.join(x(c,u),"Chart.yaml"))),l=0;return t&&a?{helm:{chart:(g.relative(s.base,a)||".").replace(/\*/g,()=>`{${++l}}`),values:[t]}}:void 0}function A(i,s,r){let e=S(i,s);return Z(X(e),{recursive:!0}),Q(e,r,{flag:"wx"}),`Wrote ${s}.`}export{we as init};
