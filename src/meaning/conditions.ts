/** A string that HCL compares with `==` or `!=`, or a template with `eq` or `ne`. */
const COMPARED = /[=!]= *"([^"\n]*)"|"([^"\n]*)" *[=!]=|\b(?:eq|ne) (?:[.$][\w.$]* )?"([^"\n]*)"/g;

/** The strings that the conditions in a text test for, such as `staging` in `var.env == "staging"`. */
export function comparedIn(text: string): string[] {
  return [...text.matchAll(COMPARED)].map(([, after, before, argument]) => after ?? before ?? argument ?? '');
}
