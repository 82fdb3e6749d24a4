import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{suggest}from"./chunk-JLMW3PA3.js";import{flow,indent,ruleLines}from"./chunk-WYZT6XDU.js";import{configFrom,parseSettings,selectPairs}from"./chunk-4ZCHM7KA.js";import"./chunk-NYHNSIA7.js";import{DEFAULT_CONFIG,ENVIRONMENT_ORDER,labelOf,sideNames}from"./chunk-2KKFH6VL.js";import"./chunk-JTEOIYOU.js";import"./chunk-ZKK7LN5X.js";import"./chunk-GA2JNWZ4.js";import"./chunk-TNG72DRS.js";import"./chunk-H4WHG5GC.js";import"./chunk-VSKX23MA.js";
import{fill,matchSide}from"./chunk-7CLTOAJD.js";import"./chunk-SF2EHV2O.js";import"./chunk-PQHTZOXU.js";import"./chunk-HRJ6VQ5L.js";import"./chunk-PBDGQIDP.js";import"./chunk-FUPD2POI.js";import"./chunk-BIAQ6XVX.js";import"./chunk-BNQ64ESM.js";import{plural}from"./chunk-GC74KDLU.js";import"./chunk-WKRKIFOY.js";import"./chunk-CV7SZ5LL.js";import"./chunk-4Y4RPUR2.js";import"./chunk-RQATJEGA.js";import"./chunk-Z2Z7CXEO.js";
import{ConfigError,GitError,UsageError}from"./chunk-CDWW7X3A.js";import{existsSync,mkdirSync,writeFileSync}from"node:fs";import{dirname,posix as posix2,resolve}from"node:path";function startingPoint(git){try{let head=git.findCommit("HEAD");if(head===void 0)return;let branch=git.defaultBranch()??["refs/heads/main","refs/heads/master"].find(name=>git.findCommit(name)),commit=branch&&git.mergeBase(head,branch)||head;return{commit,date:git.text(["log","-1","--format=%cs",commit])}}catch(error){if(error instanceof GitError&&(error.code==="not-a-repository"||error.code==="git-missing"))return;throw error}}import{posix}from"node:path";var IGNORED=/^(?:\.|(?:node_modules|vendor|templates|crds|docs?|examples?|fixtures|testdata|tests)$)/,RANKS=new Map(ENVIRONMENT_ORDER.flatMap((words,rank)=>words.map(word=>[word,rank]))),GLUED=/^([a-z]{2,}?)(dev|int|uat|test|stage|staging|(?<!pre|non)prod)$/;function discoverPairs(snapshot,root){let files=configFiles(snapshot,root).map(path=>posix.relative(root,path)),named=shapesByName(files);return generalise(named.length>0?named:similarFolders(files)).flatMap(chain).sort((a,b)=>Number(a.source.
includes("*"))-Number(b.source.includes("*")))}function shapesByName(files){let shapes=[],unplaced=files;for(let span of["word","rest","whole"]){let found=shapesIn(unplaced,span).map(shape=>withoutComponents(shape,shapes)).filter(shape=>isChain(shape,span)),widened=span==="word"?found.map(shape=>withVariants(shape,files,found)):found;shapes.push(...widened),unplaced=filesOutside(widened,unplaced)}return shapes}function withoutComponents(shape,known){let isComponent=name=>known.some(({head})=>head.
startsWith(`${shape.head}${name}${shape.tail}/`));return{...shape,names:new Map([...shape.names].filter(([name])=>!isComponent(name)))}}function isChain({names},span){return new Set(names.values()).size>1&&(span!=="whole"||[...names.keys()].some(name=>RANKS.has(name)))}function filesOutside(shapes,files){let sides=new Set(shapes.flatMap(({head,tail,names})=>[...names.keys()].map(name=>head+name+tail)));return files.filter(path=>!path.split("/").some((_,at,parts)=>sides.has(parts.slice(0,at+1).join(
"/"))))}function keyOf({head,tail}){return`${head}\0${tail}`}function configFiles(snapshot,folder){return snapshot.names(folder).flatMap(name=>{let path=posix.join(folder,name);return IGNORED.test(name)?[]:snapshot.kind(path)==="folder"?snapshot.realPath(path)===path?configFiles(snapshot,path):[]:/\.(?:ya?ml|json)$|^[^.A-Z]+$/.test(name)?[path]:[]})}function shapesIn(files,span){let shapes=new Map;for(let path of files)for(let{0:word,index}of path.matchAll(/[a-z]+/gi)){let[,family="",known=word.
toLowerCase()]=RANKS.has(word.toLowerCase())?[]:GLUED.exec(word)??[],rank=RANKS.get(known);if(rank===void 0)continue;let segmentEnd=`${path}/`.indexOf("/",index),stemEnd=segmentEnd===path.length?index+path.slice(index).search(/(?:\.values)?\.(?:ya?ml|json)$|$/):segmentEnd,start=span==="whole"?path.lastIndexOf("/",index)+1:index+family.length,end=span==="word"?index+word.length:stemEnd,[head,tail]=[path.slice(0,start),path.slice(end,segmentEnd)],shape=shapes.get(keyOf({head,tail}))??{head,tail,names:new Map};
shapes.set(keyOf(shape),shape),shape.names.set(path.slice(start,end),rank)}return[...shapes.values()]}function withVariants(shape,files,all){let beside=files.filter(path=>path.startsWith(shape.head)),taken=new Set(all.flatMap(({head,tail,names})=>head===shape.head?[...names.keys()].map(name=>name+tail):[])),wider=shapesIn(beside,"rest").find(({head,tail})=>head===shape.head&&tail===shape.tail);return{...shape,names:new Map([...shape.names,...[...wider?.names??[]].filter(([name])=>!taken.has(name+
shape.tail))])}}function generalise(shapes){let all=shapes.flatMap(patternsFor).map(keyOf),counts=new Map;for(let key of all)counts.set(key,(counts.get(key)??0)+1);let shapesFitting=pattern=>counts.get(keyOf(pattern))??0,isWorthIt=pattern=>shapesFitting(pattern)>=(pattern.head==="*/"?3:2),merged=new Map;for(let shape of shapes){let patterns=patternsFor(shape).filter(isWorthIt),{head,tail}=patterns.sort((a,b)=>shapesFitting(b)-shapesFitting(a))[0]??shape,key=keyOf({head,tail});merged.set(key,{head,
tail,names:new Map([...merged.get(key)?.names??[],...shape.names])})}return[...merged.values()]}function patternsFor({head,tail}){let prefix=head.slice(head.lastIndexOf("/")+1),folders=head.split("/").slice(0,-1),patterns=folders.map((_,at)=>({head:[...folders.with(at,"*"),prefix].join("/"),tail})).reverse();return/[-_.]$/.test(prefix)&&!/^values[-_.]$/.test(prefix)&&patterns.push({head:[...folders,`*${prefix.at(-1)}`].join("/"),tail}),/^[-_][^.]+$/.test(tail)&&patterns.push({head,tail:`${tail[0]}\
*`}),patterns}function similarFolders(files){let folders=[...filesByFolder(files)].sort(([a],[b])=>a.split("/").length-b.split("/").length||a.localeCompare(b));for(let[folder,own]of folders){if(own.has("Chart.yaml")||own.size<2)continue;let similar=folders.filter(([other,theirs])=>posix.dirname(other)===posix.dirname(folder)&&mostlyShared(own,theirs));if(similar.length>1&&similar.length<=4){let names=new Map(similar.map(([other],rank)=>[posix.basename(other),rank]));return[{head:folder.replace(/[^/]+$/,
""),tail:"",names}]}}return[]}function filesByFolder(files){let contents=new Map;for(let parts of files.map(path=>path.split("/")))for(let depth=1;depth<Math.min(parts.length,4);depth++){let folder=parts.slice(0,depth).join("/");contents.set(folder,(contents.get(folder)??new Set).add(parts.slice(depth).join("/")))}return contents}function mostlyShared(a,b){return[...b].filter(name=>a.has(name)).length>=.7*Math.max(a.size,b.size)}function chain({head,tail,names}){let ordered=[...names].sort(([a,x],[
b,y])=>x-y||a.localeCompare(b));return ordered.flatMap(([name,rank])=>{let below=ordered.findLast(([,other])=>other<rank)?.[1],source=ordered.find(([,other])=>other===below)?.[0];return source===void 0?[]:[{source:head+source+tail,destination:head+name+tail}]})}function workflowText(inputs={}){return`name: envdelta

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
${Object.entries(inputs).map(([name,value])=>`          ${name}: ${JSON.stringify(value)}
`).join("")}      - if: \${{ !cancelled() && steps.envdelta.outputs.report-html }}
        uses: actions/upload-artifact@v7
        with:
          name: envdelta-report
          path: \${{ steps.envdelta.outputs.report-html }}
`}var NO_BASELINE="There is no commit here, so the config has no baseline, and `envdelta run` would make each destination a mirror of its source, removing what only the destination has. Commit the files, and set `baseline` to that commit.",WORKFLOW=".github/workflows/envdelta.yml";async function init(workspace,options){let{disk,location,root}=workspace,{confirm}=options;if(existsSync(resolve(root,location.path)))throw new ConfigError("config-exists",`${location.path} exists already, and init never\
 overwrites. Run \`envdelta suggest\` for more rules.`);let proposals=propose(workspace,withNames(findPairs(workspace,options))),summary=proposals.map(summarise).join(`
`);if(confirm&&!await confirm(summary))return`Nothing was written.
`;let start=startingPoint(workspace.git);return`${[...confirm?[]:[summary,""],writeNew(root,location.path,configText(disk,proposals,start)),writeWorkflow(root,location),...start?[]:[NO_BASELINE],"Review the rules, then run `envdelta diff`."].join(`
`)}
`}function findPairs({disk,location},{source,destination}){if(source&&destination)return[{source,destination}];if(source||destination)throw new UsageError("bad-argument","--source and --destination go together. Give both, or neither.");let found=discoverPairs(disk,location.cwd);if(found.length===0)throw new UsageError("no-environments","No environments were found here. Name two with --source and --destination, such as: --source envs/uat --destination envs/prod");return found}function withNames(pairs){
let environmentOf=({source,destination})=>labelOf(sideNames(source,destination)[1],destination,source),environments=pairs.map(environmentOf),taken=new Set;return pairs.map(pair=>{let environment=environmentOf(pair),wanted=environments.indexOf(environment)!==environments.lastIndexOf(environment)?withFolderName(environment,pair.destination):environment,name=wanted;for(let count=2;taken.has(name);count++)name=`${wanted}-${count}`;return taken.add(name),{name,...pair}})}function withFolderName(environment,destination){
let folder=destination.split("/").findLast(part=>!part.includes(environment)&&/^\w[\w-]*$/.test(part));return folder?`${folder}-${environment}`.slice(-56).replace(/^[\W_]+/,""):environment}function propose(workspace,pairs){let{disk,location}=workspace,settings=parseSettings(location.path,Buffer.from(JSON.stringify({pairs}))),config=configFrom(disk,settings,location);return pairs.flatMap(pair=>{let project={workspace,snapshot:disk,config,pairs:selectPairs(config,[pair.name])};return suggest(project).
map(advice=>({...pair,advice}))})}function summarise({name,source,destination,advice:{before,after}}){return`${name}: ${source} \u2192 ${destination}
  ${plural(before,"difference")} before, ${after} with the rules`}function configText(snapshot,proposals,start){let sections=proposals.map(({name,source,destination,advice})=>indent([`- name: ${flow(name)}`,...indent([`source: ${flow(source)}`,`destination: ${flow(destination)}`,...ruleLines(advice.suggestions),...renderComment(detectRender(snapshot,advice.pair))])]).join(`
`)),header=["# Changes travel from each source to its destination; any other change to a destination needs approval.","# transforms: how the source\u2019s values read in the destination. skipPath: what the destination decides for itself.","# stopRules: values that need approval even when promoted. Remove any rule that hides what you want to review."],baseline=start?`# Only what a source changes after this commit is promoted; older differences stay.
baseline: ${flow(start.commit)} # ${start.date}
`:"";return`${header.join(`
`)}
${baseline}pairs:
${sections.join(`

`)}
`}function renderComment(render){return render?[`# Uncomment to see what ${render.helm?"Helm":"Kustomize"} will deploy; try it with \`envdelta diff --view manifests\`.`,`# render: ${flow(render)}`]:[]}function detectRender(snapshot,pair){let matches=matchSide(snapshot,pair.destination);if(matches.length===0)return;let allHold=name=>matches.every(({path})=>snapshot.kind(posix2.join(path,name))==="file");if(allHold("kustomization.yaml")||allHold("kustomization.yml"))return{kustomize:"{side}"};let isFile=matches[0]?.
kind==="file";if(!isFile&&!allHold("values.yaml"))return;let chart=findChart(snapshot,pair,matches);return chart?{helm:{chart,values:[isFile?"{side}":"{side}/values.yaml"]}}:void 0}function findChart(snapshot,{destination,base},matches){let parent=posix2.dirname(destination),candidates=[parent,posix2.dirname(parent),posix2.join(base,"chart"),posix2.join(base,"charts/*")],starsIn=text=>text.split("*").length-1,holdsCharts=folder=>matches.every(({bound})=>snapshot.kind(posix2.join(fill(folder,bound),
"Chart.yaml"))==="file"),chart=candidates.find(folder=>starsIn(folder)<=starsIn(destination)&&holdsCharts(folder)),star=0;return chart&&(posix2.relative(base,chart)||".").replace(/\*/g,()=>`{${++star}}`)}function writeWorkflow(root,location){if(existsSync(resolve(root,WORKFLOW)))return`Kept ${WORKFLOW}, which exists.`;let config=posix2.relative(location.cwd,location.path),inputs={...location.cwd!=="."&&{"working-directory":location.cwd},...config!==DEFAULT_CONFIG&&{config}};return`${writeNew(root,
WORKFLOW,workflowText(inputs))} Point its \`uses:\` at your copy of envdelta.`}function writeNew(root,path,text){let file=resolve(root,path);return mkdirSync(dirname(file),{recursive:!0}),writeFileSync(file,text,{flag:"wx"}),`Wrote ${path}.`}export{init};
