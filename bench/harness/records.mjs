/** Records whose ranks are shuffled, and of which one in ten is done. */
export function records(length) {
  return Array.from({ length }, (_, id) => ({
    id,
    title: `Task ${id}`,
    done: id % 10 === 0,
    rank: Math.sin(id) * 1e4 - Math.floor(Math.sin(id) * 1e4),
  }));
}

export const byRank = (left, right) => left.rank - right.rank;
