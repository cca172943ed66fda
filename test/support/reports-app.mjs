// What three versions of one app give `openDict`.

export const first = { initial: { reports: [], visits: 0 } };

const migrations = {
  2: (state) => ({
    ...state,
    reports: Object.fromEntries(state.reports.map((report) => [report.id, report])),
  }),
  3(state) {
    for (const report of Object.values(state.reports)) {
      report.name = report.title.trim();
      delete report.title;
    }
  },
};

const initial = { reports: {}, visits: 0 };
export const second = { initial, version: 2, migrations: { 2: migrations[2] } };
export const third = { initial, version: 3, migrations };
