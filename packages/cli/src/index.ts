export { type Cluster, type ClusterOptions, startCluster } from "./cluster/cluster.ts";
