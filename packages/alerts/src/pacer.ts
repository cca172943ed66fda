/** Milliseconds for which long work may keep other requests waiting. */
const slice = 8;

/** Gives a function to await between the steps of long work. Now and then it lets others run. */
export function createPacer(): () => Promise<void> | undefined {
  let since = Date.now();
  return () => {
    if (Date.now() - since < slice) return undefined;
    return new Promise((resolve) => {
      setTimeout(() => {
        since = Date.now();
        resolve();
      });
    });
  };
}
