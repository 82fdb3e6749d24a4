/** A place in the repository. Lines and columns count from 1. */
export interface Position {
  file: string;
  line?: number;
  column?: number;
}

/** `file:line:column`, as far as it is known. Editors and terminals link this form. */
export function formatPosition({ file, line, column }: Position): string {
  return [file, line, column].filter((part) => part !== undefined).join(':');
}
