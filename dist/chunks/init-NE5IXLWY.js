import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{a as R,b as $,c as w,d as F}from"./chunk-MENJAKDV.js";import{a as M,b as P,c as N,f as _}from"./chunk-B727XZRN.js";import{d as x}from"./chunk-A5IJ4ZOR.js";import"./chunk-NCCZBYWN.js";import"./chunk-ZLEFQHAI.js";import"./chunk-XA3TTQBM.js";import{o as O}from"./chunk-XE5UUF7V.js";import"./chunk-VTHEGBNK.js";import"./chunk-O3VRRUPY.js";import"./chunk-7P6X747V.js";import"./chunk-RICFT25O.js";import"./chunk-UUBWR5ZE.js";import"./chunk-63G2FJOK.js";
import"./chunk-K2Y4IQJG.js";import{a as k,b as j}from"./chunk-7BMKGU2H.js";import"./chunk-GGBBTMOA.js";import"./chunk-74JVRND2.js";import"./chunk-K4CP5XTZ.js";import"./chunk-LB25DA7C.js";import"./chunk-GNDECJVO.js";import"./chunk-UP7NAVJI.js";import"./chunk-Y5FZZVOK.js";import{existsSync as W,mkdirSync as Z,writeFileSync as Q}from"node:fs";import{dirname as X,posix as f,resolve as S}from"node:path";import{posix as v}from"node:path";var K=/^(?:\.|(?:node_modules|vendor|templates|crds|docs?|examples?|fixtures|testdata|tests)$)/,E=new Map(M.flatMap((a,n)=>a.map(r=>[r,n]))),U=/^([a-z]{2,}?)(dev|int|uat|test|stage|staging|(?<!pre|non)prod)$/;function z(a,n){let r=I(a,n).map(o=>v.relative(n,o)),e=[],t=r;for(let o of["word","rest","whole"]){let i=L(t,o).filter(({names:u})=>new Set(u.values()).size>1),l=o==="word"?i.map(u=>H(u,r,i)):i,c=l.flatMap(({head:u,tail:h,names:m})=>[...m.keys()].map(p=>u+p+h));e.push(...l);let d=new Set(c);
t=t.filter(u=>!u.split("/").some((h,m,p)=>d.has(p.slice(0,m+1).join("/"))))}return J(e.length>0?e:V(r)).flatMap(B).sort((o,i)=>Number(o.source.includes("*"))-Number(i.source.includes("*")))}function I(a,n){return a.names(n).flatMap(r=>{let e=v.join(n,r);return K.test(r)?[]:a.kind(e)==="folder"?a.realPath(e)===e?I(a,e):[]:/\.(?:ya?ml|json)$|^[^.A-Z]+$/.test(r)?[e]:[]})}function L(a,n){let r=new Map;for(let e of a)for(let{0:t,index:s}of e.matchAll(/[a-z]+/gi)){let[,o="",i=t.toLowerCase()]=E.has(t.
toLowerCase())?[]:U.exec(t)??[],l=E.get(i);if(l===void 0)continue;let c=`${e}/`.indexOf("/",s),d=c===e.length?s+e.slice(s).search(/(?:\.values)?\.(?:ya?ml|json)$|$/):c,u=n==="whole"?e.lastIndexOf("/",s)+1:s+o.length,h=n==="word"?s+t.length:d,[m,p]=[e.slice(0,u),e.slice(h,c)],g=r.get(`${m}\0${p}`)??{head:m,tail:p,names:new Map};r.set(`${m}\0${p}`,g),g.names.set(e.slice(u,h),l)}return[...r.values()]}function H(a,n,r){let e=n.filter(o=>o.startsWith(a.head)),t=new Set(r.flatMap(({head:o,tail:i,names:l})=>o===
a.head?[...l.keys()].map(c=>c+i):[])),s=L(e,"rest").find(({head:o,tail:i})=>o===a.head&&i===a.tail);return{...a,names:new Map([...a.names,...[...s?.names??[]].filter(([o])=>!t.has(o+a.tail))])}}function J(a){let n=({head:t,tail:s})=>{let o=t.split("/"),i=o.pop(),l=o.map((d,u)=>[[...o.with(u,"*"),i].join("/"),s]),c=[.../[-_.]$/.test(i)&&!/^values[-_.]$/.test(i)?[[[...o,`*${i.at(-1)}`].join("/"),s]]:[],.../^[-_][^.]+$/.test(s)?[[t,`${s[0]}*`]]:[]];return[...l.reverse(),...c].map(d=>d.join("\0"))},
r=new Map;for(let t of a.flatMap(n))r.set(t,(r.get(t)??0)+1);let e=new Map;for(let t of a){let s=c=>r.get(c)>(/^\*\/\0/.test(c)?2:1),o=n(t).filter(s).sort((c,d)=>r.get(d)-r.get(c))[0]??`${t.head}\0${t.tail}`,[i,l]=o.split("\0");e.set(o,{head:i,tail:l,names:new Map([...e.get(o)?.names??[],...t.names])})}return[...e.values()]}function V(a){let n=new Map;for(let e of a.map(t=>t.split("/")))for(let t=1;t<Math.min(e.length,4);t++){let s=e.slice(0,t).join("/");n.set(s,(n.get(s)??new Set).add(e.slice(t).
join("/")))}let r=[...n.keys()].sort((e,t)=>e.split("/").length-t.split("/").length||e.localeCompare(t));for(let e of r){let t=n.get(e),s=i=>[...n.get(i)].filter(l=>t.has(l)).length>=.7*Math.max(t.size,n.get(i).size),o=t.has("Chart.yaml")||t.size<2?[]:r.filter(i=>v.dirname(i)===v.dirname(e)&&s(i));if(o.length>1&&o.length<=4)return[{head:e.replace(/[^/]+$/,""),tail:"",names:new Map(o.map((i,l)=>[v.basename(i),l]))}]}return[]}function B({head:a,tail:n,names:r}){let e=[...r].sort(([t,s],[o,i])=>s-i||
t.localeCompare(o));return e.flatMap(([t,s])=>{let o=e.findLast(([,l])=>l<s)?.[1],i=e.find(([,l])=>l===o)?.[0];return i===void 0?[]:[{source:a+i+n,destination:a+t+n}]})}function C(a={}){return`name: envdelta

on:
  pull_request:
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
${Object.entries(a).map(([r,e])=>`          ${r}: ${JSON.stringify(e)}
`).join("")}      - if: \${{ !cancelled() && steps.envdelta.outputs.report-html }}
        uses: actions/upload-artifact@v7
        with:
          name: envdelta-report
          path: \${{ steps.envdelta.outputs.report-html }}
`}var y=".github/workflows/envdelta.yml";async function we(a,{source:n,destination:r,confirm:e}){let{disk:t,location:s,root:o}=a;if(W(S(o,s.path)))throw new Error(`${s.path} exists already, and init never overwrites. Run \`envdelta suggest\` for more rules.`);if(!n!=!r)throw new Error("--source and --destination go together. Give both, or neither.");let i=n&&r?[{source:n,destination:r}]:z(t,s.cwd);if(i.length===0)throw new Error("No environments were found here. Name two with --source and --destin\
ation, such as: --source envs/uat --destination envs/prod");let l=Y(i),c=x(s.path,Buffer.from(JSON.stringify({pairs:l}))),d=_(t,c,s),u={workspace:a,snapshot:t,config:d,pairs:d.pairs},h=F(u),m=h.map(({pair:T,before:D,after:G},b)=>`${T.name}: ${l[b].source} \u2192 ${l[b].destination}
  ${O(D,"difference")} before, ${G} with the rules`).join(`
`);if(e&&!await e(m))return`Nothing was written.
`;let p=[A(o,s.path,ee(u,l,h))],g=f.relative(s.cwd,s.path),q={...s.cwd!=="."&&{"working-directory":s.cwd},...g!==N&&{config:g}};return p.push(W(S(o,y))?`Kept ${y}, which exists.`:`${A(o,y,C(q))} Point its \`uses:\` at your copy of envdelta.`),`${[...e?[]:[m,""],...p,"Review the rules, then run `envdelta diff`."].join(`
`)}
`}function Y(a){let n=a.map(({source:e,destination:t})=>P(e,t)[1]),r=new Set;return a.map((e,t)=>{let s=n[t],o=e.destination.split("/").findLast(c=>!c.includes(s)&&/^\w[\w-]*$/.test(c)),i=n.indexOf(s)!==n.lastIndexOf(s)&&o?`${o}-${s}`.slice(-56).replace(/^[\W_]+/,""):s,l=i;for(let c=2;r.has(l);c++)l=`${i}-${c}`;return r.add(l),{name:l,...e}})}function ee(a,n,r){let e=n.map(({name:s,source:o,destination:i},l)=>{let c=te(a,r[l]),d=c?[`# Uncomment to see what ${c.helm?"Helm":"Kustomize"} will deplo\
y; try it with \`envdelta diff --view manifests\`.`,`# render: ${w(c)}`]:[];return $([`- name: ${w(s)}`,...$([`source: ${w(o)}`,`destination: ${w(i)}`,...R(r[l].suggestions),...d])]).join(`
`)});return`${["# Changes travel from each source to its destination; any other change to a destination needs approval.","# transforms: how the source\u2019s values read in the destination. skipPath: what the destination decides for itself.","# stopRules: values that need approval even when promoted. Remove any rule that hides what you want to review."].join(`
`)}
pairs:
${e.join(`

`)}
`}function te({snapshot:a},{pair:n}){let r=k(a,n.destination),e=c=>r.length>0&&r.every(d=>a.kind(c(d))==="file");if(["kustomization.yaml","kustomization.yml"].some(c=>e(({path:d})=>f.join(d,c))))return{kustomize:"{side}"};let t=r[0]?.kind==="file"?"{side}":e(({path:c})=>f.join(c,"values.yaml"))?"{side}/values.yaml":void 0,s=[f.dirname(n.destination),f.dirname(f.dirname(n.destination)),...["chart","charts/*"].map(c=>f.join(n.base,c))],o=c=>c.split("*").length,i=s.find(c=>o(c)<=o(n.destination)&&e(
({bound:d})=>f.join(j(c,d),"Chart.yaml"))),l=0;return t&&i?{helm:{chart:(f.relative(n.base,i)||".").replace(/\*/g,()=>`{${++l}}`),values:[t]}}:void 0}function A(a,n,r){let e=S(a,n);return Z(X(e),{recursive:!0}),Q(e,r,{flag:"wx"}),`Wrote ${n}.`}export{we as init};
