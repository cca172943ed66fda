// What two releases of the app give `openDict`.

/** Reports are a list of `{ id, title, closed }`. */
export const first = { initial: { reports: [] } };

/** Reports are keyed by their id, and are `{ title, status }`. */
export const second = {
  initial: { reports: {} },
  version: 2,
  migrations: {
    2: (state) => ({
      ...state,
      reports: Object.fromEntries(
        (state.reports ?? []).map(({ id, title, closed }) => [
          id,
          { title, status: closed ? "closed" : "open" },
        ]),
      ),
    }),
  },
};
