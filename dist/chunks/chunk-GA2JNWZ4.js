import { createRequire as __requireFrom } from 'node:module'; const require = __requireFrom(import.meta.url);
import{posix}from"node:path";function resolvePath(root,folder,written){let path=written.replaceAll("\\","/");return(/^(?:[a-z]:)?\//i.test(path)?posix.relative(`/${root}`,`/${path}`):posix.join(folder,path)).replace(/\/$/,"")||"."}export{resolvePath};
