// The build puts the bundle of ./page here: see scripts/inspector-page.mjs.
export const script: string | undefined = undefined;
export const style: string | undefined = undefined;
