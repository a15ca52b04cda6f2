// Edits that the server has not accepted are kept in this browser until it has.

export const newId = () =>
  Array.from(crypto.getRandomValues(new Uint8Array(6)), (b) => b.toString(16).padStart(2, "0")).join("");

/** The records under `scope` (one user, one specification) of tabs that are no longer open. */
export async function leftBehind(scope) {
  const open = new Set((await navigator.locks?.query())?.held.map((lock) => lock.name));
  return Object.keys(localStorage)
    .filter((key) => key.startsWith(`pmxspec/${scope}/`) && !open.has(key))
    .sort()
    .map((key) => ({ ...JSON.parse(localStorage[key]), forget: () => localStorage.removeItem(key) }));
}

/** Returns a function that writes this tab's record, or removes it when given nothing. */
export function keeper(scope) {
  const key = `pmxspec/${scope}/${Date.now()}-${newId()}`;
  navigator.locks?.request(key, () => new Promise(() => {}));
  return (record) => {
    try {
      if (record) localStorage.setItem(key, JSON.stringify(record));
      else localStorage.removeItem(key);
      return true;
    } catch {
      return false;
    }
  };
}
