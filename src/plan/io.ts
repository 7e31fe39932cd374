/** What the engine and the file formats agree on. The engine schedules splits and parts and never looks inside them. */

/** A file input, planned on the driver. Plain data. */
export interface SourcePlan {
  /** For the lineage: `textFile hdfs:///books`. */
  readonly label: string;
  /** What every split needs: the format, its options, what was detected. */
  readonly shared: unknown;
  /** One for each partition. */
  readonly splits: readonly { readonly hosts: readonly string[]; readonly spec: unknown }[];
}

/** An output, prepared on the driver before its job runs. Plain data. */
export interface SinkPlan {
  readonly shared: unknown;
}

/** One attempt at one partition. Several may run, and only the one whose receipt the job returns counts. */
export interface PartAttempt {
  readonly partition: number;
  /** Unique in the application. */
  readonly taskId: number;
}
