// Uploads FASTA from stdin, waits for its index, asks a batch, and streams positions and rows.
//
//     npm ci --omit=dev
//     node example.js ADDRESS NAME < genome.fa
//
// JUMBLE_PROTO names jumble.proto, if that is neither in this checkout nor in a usual place.
"use strict";

const { text } = require("node:stream/consumers");
const grpc = require("@grpc/grpc-js");
const protoLoader = require("@grpc/proto-loader");

/** @import { ProtoGrpcType } from "./types/jumble" */
/** @import { AddResponse__Output } from "./types/jumble/v1/AddResponse" */
/** @import { Column__Output } from "./types/jumble/v1/Column" */
/** @import { CountResponse__Output } from "./types/jumble/v1/CountResponse" */
/** @import { JumbleClient } from "./types/jumble/v1/Jumble" */

const PIECE = 1 << 20;

/** @type {(address: string) => JumbleClient} */
function connect(address) {
  const checkout = `${__dirname}/../../proto/jumble/v1`;
  const definition = protoLoader.loadSync(process.env.JUMBLE_PROTO ?? "jumble.proto", {
    includeDirs: [checkout, "/usr/local/share/jumble", "/usr/share/jumble"],
    longs: Number, // exact below 2^53
    enums: String,
    defaults: true, // or zeros and empty lists would be missing
  });
  const loaded = /** @type {unknown} */ (grpc.loadPackageDefinition(definition));
  const { Jumble } = /** @type {ProtoGrpcType} */ (loaded).jumble.v1;
  return new Jumble(address, grpc.credentials.createInsecure());
}

/** @type {(jumble: JumbleClient, route: grpc.Metadata, name: string, fasta: string) =>
 *          Promise<AddResponse__Output>} */
function upload(jumble, route, name, fasta) {
  return new Promise((resolve, reject) => {
    const call = jumble.add(route, (error, added) => (added ? resolve(added) : reject(error)));
    call.write({ dataset: { name, alphabet: "dna" } });
    const parts = fasta.split(/^>(\S+).*/m); // the odd ones are names
    parts.forEach((part, i) => {
      if (i % 2) return call.write({ pieces: [{ record: part }] });
      // The daemon skips the ends of lines. A string in place of a Buffer would be read as base64.
      for (let start = 0; start < part.length; start += PIECE) {
        call.write({ pieces: [{ sequence: Buffer.from(part.slice(start, start + PIECE)) }] });
      }
    });
    call.end();
  });
}

/** Rows may share a text, and the texts lie end to end.
 * @type {(column: Column__Output, row: number) => string} */
function textOf({ characters, ends, picks }, row) {
  const i = picks[row] ?? (ends.length > 1 ? row : 0);
  return characters.toString("utf8", ends[i - 1] ?? 0, ends[i]);
}

/** @type {(jumble: JumbleClient, name: string) => Promise<void>} */
async function run(jumble, name) {
  const route = new grpc.Metadata(); // only a sharding proxy needs it
  route.set("x-jumble-dataset", encodeURIComponent(name));

  const added = await upload(jumble, route, name, await text(process.stdin));
  let job = added.job;
  for await (job of jumble.watch({ job: job?.id, dataset: name }, route));
  if (job?.state !== "JOB_STATE_DONE") throw new Error(`no index: ${job?.reason}`);
  console.log(`indexed ${added.dataset?.length} positions`);

  // Two vectors of A, C, G and T, and a range: 50 bases of which at least 38 are G or C.
  const counts = [3, 1, 1, 2, 8, 0, 0, 0];
  const gcRich = { lengths: { first: 50, last: 50 }, terms: [{ symbolClass: "GC", min: 38 }] };
  const batch = { dataset: name, dimension: 4, counts, ranges: [gcRich] };
  /** @type {CountResponse__Output} */
  const counted = await new Promise((resolve, reject) => {
    jumble.count(batch, route, (error, reply) => (reply ? resolve(reply) : reject(error)));
  });
  console.log("windows:", counted.windows.join(" "));

  const pages = jumble.find({ dataset: name, ranges: [gcRich], merge: "MERGE_EACH" }, route);
  for await (const page of pages) {
    for (const { record, starts, ends } of page.matches) {
      for (let i = 0; i < starts.length; i++) console.log(`${record}\t${starts[i]}\t${ends[i]}`);
    }
  }

  // The same query as text. The answer is the table of `jumble count --per record`.
  const question = { dataset: name, queries: ["len=50,GC=38.."], per: "record" };
  for await (const { count, columns, warnings } of jumble.countRows(question, route)) {
    for (const warning of warnings) console.error(warning);
    const [records, , windows] = columns; // the second has the query's label
    for (let row = 0; row < count; row++) {
      console.log(`${textOf(records, row)} has ${windows.wholes[row]}`);
    }
  }
}

if (process.argv.length !== 4) {
  console.error("usage: example.js ADDRESS NAME < FASTA");
  process.exit(2);
}
const jumble = connect(process.argv[2]);
run(jumble, process.argv[3])
  .catch((error) => {
    console.error(error.message);
    process.exitCode = 1;
  })
  .finally(() => jumble.close());
