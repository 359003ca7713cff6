// The parts of the API's messages that the console reads.

interface Session { caller: string; role: string; emulated: boolean; events_start: string }
interface Site { name: string; location?: { latitude: number; longitude: number } }
interface Link { name: string; a: string; b: string; length_km: number; risk_groups: string[] }
interface Grid { channels: number; flexible?: boolean; lower_thz?: number; spacing_ghz?: number }
interface Network {
  name: string; grid: Grid; nodes: Site[]; links: Link[]; transponders: { name: string; node: string }[];
  modes: { name: string; rate_gbps: number; required_osnr_db?: number }[];
}
interface Block { channel: number; width: number; use: string }
interface NodeStatus { name: string; reachable: boolean; problem: string; reporters: string[] }
interface LinkStatus {
  name: string; up: boolean; drained: boolean; flapping: boolean; free_channels: number;
  reporters: string[]; alarmed_nodes: string[]; a_to_b: Block[]; b_to_a: Block[];
}
interface Hop {
  link: string; from_node: string; to_node: string;
  channel: number; width: number; lower_mhz: string; upper_mhz: string;
}
interface Route {
  hops: Hop[]; length_km: number; signal_fault?: string;
  mode?: string; gsnr_db?: number; margin_db?: number; infeasible?: boolean;
}
interface Receiver { state: string; power_dbm?: number; pre_fec_ber?: number }
interface Transceiver {
  transponder: string; lightpath: string; receiver?: Receiver;
  tuning: { port: string; enabled: boolean; centre_mhz: string; mode: string };
}
interface TransponderStatus { name: string; reachable: boolean; problem: string; ports: Transceiver[] }
interface Lightpath {
  name: string; source: string; destination: string; protection: string; unidirectional: boolean;
  state: string; active_role: string; exposed: boolean;
  working?: Route; backup?: Route; active?: Route; transceivers: Transceiver[]; fixed_frequency: boolean;
  source_port: string; destination_port: string; priority: number; pinned: boolean;
  labels: Record<string, string>; start_time?: string; end_time?: string;
  manually_switched: boolean; forced: boolean; locked_out: boolean; cause: string; reverts_in?: string;
  availability?: { create_time?: string; outages: number; down_time?: string };
}
interface DaemonEvent {
  number: string; time: string; kind: string; subject: string; detail: string;
  active_role: string; exposed: boolean; outage?: string; window_state: string;
  caller: string; links: string[]; preempted_by: string; previous_name: string; changed_fields: string[];
}
interface Usage { channel_links: string; spare_channel_links: string; down: number; undrained: number; unprotected: number }
interface MaintenanceWindow {
  name: string; state: string; detail: string; channels_before: number; channels_after: number;
  channels_lower_bound: number; moves_made: number; moves_planned: number;
  outages: string[]; before?: Usage; after?: Usage;
  open_time?: string; duration: string; draining: boolean; paused: boolean; move_back: boolean;
  drain?: { links: string[]; nodes: string[]; risk_groups: string[] };
  stranded: string[]; hits: number; bystanders: number; warnings: string[];
}
interface Alarm {
  kind: string; subject: string; severity: string; detail: string; since?: string;
  lightpaths: string[]; down: string[]; exposed: string[]; acknowledgement?: { caller: string; note: string };
}
interface ChangePreview { before?: Lightpath; after: Lightpath; interrupts_traffic: boolean }
interface AvailabilityReport {
  rows: { name: string; lightpaths: number; outages: number; down_seconds: number; availability: number; deleted: boolean }[];
  unwatched: { start: string; end: string }[];
}
interface Move {
  step: number; lightpath: string; kind: string; made: boolean; old_working?: Route; working?: Route;
  old_backup?: Route; backup?: Route;
}
interface Impact { lightpath: string; outcome: string }
interface Circuit {
  name: string; source: string; destination: string; rate_gbps: number; protection: string;
  state: string; exposed: boolean; lightpaths: string[];
}
interface Choice { kind: "lightpath" | "link" | "node"; name: string }
interface Point { x: number; y: number }
interface View { element: HTMLElement; render(): void }
