// Most programs never load a configuration, and these take longer to load than all of Daybook.
// `require` is the one way to load them late, synchronously, and where bundlers can see it.
exports.loadYaml = () => require("yaml");
exports.loadZod = () => require("zod/mini");
