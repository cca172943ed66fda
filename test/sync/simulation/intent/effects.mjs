// What a write meant, as a list of effects. They come from the writer's wish, never from the dict.
//
//   adds        a new mark joins the others in `place`
//   assigns     a new mark replaces the one in `place`, which was `saw`
//   removes     a mark leaves `place`
//   moves       a mark changes its position in `place`
//   sorts       these marks, which are all of `place`, change their order
//   relocates   a record goes `from` one collection to `place`
//   replaces    a record without an id gives way to its copy, which is another item
//
// `area` is the part of the state, and `within` the record that holds the place. In a list, `order`
// is what the writer meant it to be afterwards. `mayBeGuarded`: another's edit of the record is cause
// for a conflict. `takesOnly`: the marks that the remover saw in it, if no other may leave with it.

export const newMarkOf = ({ adds, assigns }) => adds ?? assigns;

/** The marks that were there before, and that an effect is about. */
export const subjectsOf = ({ removes, moves, sorts, relocates, replaces }) =>
  sorts ?? [removes ?? moves ?? relocates ?? replaces].filter(Boolean);

/** An effect on the `title`, `notes` or `tags` of a record. */
export const inRecord = ({ mark, area }, field, effect) => ({
  ...effect,
  place: `${field} of ${mark}`,
  within: mark,
  area,
});

export const inArea = (area, effect) => ({ place: area, area, ...effect });

export const titleSet = (item, assigns) =>
  inRecord(item, "title", { assigns, saw: item.record.title });

export const pushed = (marks, mark) => ({ adds: mark, order: [...marks, mark], isPush: true });

export function describeEffect(effect) {
  const { adds, assigns, removes, moves, sorts, relocates, replaces, from, place, order } = effect;
  const text =
    (adds && `adds ${adds} to ${place}`) ||
    (assigns && `sets ${place} to ${assigns}`) ||
    (removes && `removes ${removes} from ${place}`) ||
    (moves && `moves ${moves} in ${place}`) ||
    (sorts && `reorders ${place}`) ||
    (relocates && `takes ${relocates} from ${from} to ${place}`) ||
    `replaces ${replaces} with a copy`;
  return order?.length > 1 ? `${text} [${order.join(" ")}]` : text;
}
