import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{FileError}from"./chunk-CDWW7X3A.js";var Source=class{constructor(path,text){this.path=path;this.text=text}path;text;lineStarts;lineAt(offset){let starts=this.lineStarts??=findLineStarts(this.text),low=0,high=starts.length;for(;high-low>1;){let middle=low+high>>1;starts[middle]<=offset?low=middle:high=middle}return low+1}positionAt(offset){return{file:this.path,line:this.lineAt(offset),column:columnAt(this.text,offset)+1}}error(offset,reason,code="syntax"){return new FileError(code,reason,this.positionAt(offset))}};function findLineStarts(text){
let starts=[0];for(let at=text.indexOf(`
`);at>=0;at=text.indexOf(`
`,at+1))starts.push(at+1);return starts}function lineStart(text,offset){return offset===0?0:text.lastIndexOf(`
`,offset-1)+1}function nextLine(text,offset){return text.indexOf(`
`,offset)+1||text.length}function columnAt(text,offset){return offset-lineStart(text,offset)}function splitLines(text){return text.match(/[^\n]*\n|[^\n]+/g)??[]}function lineEnding(text){return text[text.indexOf(`
`)-1]==="\r"?`\r
`:`
`}export{Source,lineStart,nextLine,columnAt,splitLines,lineEnding};
