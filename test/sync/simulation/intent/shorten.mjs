import { allRounds, simulate } from "./run.mjs";
import { describeScenario } from "./scenarios.mjs";

/** Leaves out faults and rounds for as long as a seed breaks the same guarantee. */
export async function shorten(scenario, seed, failure) {
  let shortest = { plan: { rounds: allRounds, isFaulty: true }, failure };
  async function attempt(changes) {
    const plan = { ...shortest.plan, ...changes };
    const result = await simulate(scenario, seed, plan);
    if (result.violation?.kind === failure.violation.kind) shortest = { plan, failure: result };
  }

  for (const size of [16, 8, 4, 2, 1]) {
    if (shortest.plan.isFaulty) await attempt({ isFaulty: false });
    for (let end = shortest.plan.rounds.length; end > 0; end -= size) {
      const { rounds } = shortest.plan;
      await attempt({ rounds: rounds.filter((_, index) => index < end - size || index >= end) });
    }
  }
  const { violation, story } = shortest.failure;
  const setting = shortest.plan.isFaulty ? "With" : "Without";
  const heading = `${describeScenario(scenario, seed)}. ${setting} faults of disks and the network:`;
  return [heading, ...story, violation.message].join("\n");
}
