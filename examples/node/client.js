// Calls a Linkwave server with nothing but its .proto files.
//
//   npm ci && node client.js 127.0.0.1:50051

import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";

import grpc from "@grpc/grpc-js";
import protoLoader from "@grpc/proto-loader";

const address = process.argv[2];
if (!address) {
  console.error("usage: node client.js HOST:PORT, where `linkwave serve` listens");
  process.exit(2);
}

const definition = protoLoader.loadSync("linkwave/v1/loading.proto", {
  includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))],
  keepCase: true,
  defaults: true,
  oneofs: true,
});
const { LoadingService } = grpc.loadPackageDefinition(definition).linkwave.v1;
const client = new LoadingService(address, grpc.credentials.createInsecure());

// For 200 s, 0.8 vehicles a second set out on a road whose exit lets 0.5 through.
const road = { length_m: 1000, free_speed_mps: 20, capacity_vps: 1, jam_density_vpm: 0.25 };
const scenario = {
  network: { links: [{ id: "road", from_node: "home", to_node: "work", ...road }] },
  routes: [{ id: "commute", links: ["road"] }],
  demand: { interval_s: 100, routes: [{ route: "commute", rates_vps: [0.8, 0.8] }] },
  controls: { exit_capacities: [{ link: "road", start_s: 0, end_s: 400, capacity_vps: 0.5 }] },
  settings: { horizon_s: 400, report_interval_s: 100 },
};

let times, summary;
for await (const response of client.Load({ scenario })) {
  if (response.part === "step") {
    const { time_s, totals } = response.step;
    console.log(`${time_s} s: ${totals.queued_veh.toFixed(0)} queued, ${totals.arrived_veh.toFixed(0)} arrived`);
  } else if (response.part === "route_times") {
    times = response.route_times.routes[0].travel_times_s;
  } else if (response.part === "summary") {
    summary = response.summary;
  }
}
client.close();
console.log(`travel times: ${times.map((time) => time.toFixed(1)).join(" s, ")} s`);

// A trip that leaves at t takes 50 s, and queues for t (0.8 / 0.5 - 1).
const near = (found, exact) => assert.ok(Math.abs(found - exact) < 1e-6, `${found} is not ${exact}`);
near(times[0], 50 + 50 * 0.6);
near(times[1], 50 + 150 * 0.6);
near(summary.arrived_veh, 160);
