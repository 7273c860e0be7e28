import { optionList } from "../dialect/dialect";
import { cannot, hasCode, InvalidArgumentError, PartlyCreatedError } from "../errors";
import { type Client, orAbsent } from "../http/client";
import { member } from "../http/url";
import { where } from "../search";
import type { Fields } from "../xml/write";
import { type Brick, type BrickSpec, brickFields, readBrick, readBricks } from "./brick";
import { capabilities, requireFeature } from "./capabilities";
import { Clusters } from "./clusters";
import { NamedCollection } from "./collection";
import { Hosts } from "./hosts";
import { fetchList, fetchPages, type Kind, type ListQuery, type PageQuery, searchOf } from "./listing";
import {
  type Transport,
  type Volume,
  type VolumeCounts,
  type VolumeType,
  volumeKind,
  volumeType,
} from "./volume-model";
import { hasOption, setOptions } from "./volume-options";
import { Witness } from "./witness";

export interface VolumeSpec extends VolumeCounts {
  name: string;
  /** In order: each run of `replicaCount` or `disperseCount` bricks is one set. */
  bricks: readonly BrickSpec[];
  /** Default: follows from the counts. */
  type?: VolumeType;
  /** Default: tcp. */
  transports?: readonly Transport[];
  options?: Record<string, string>;
  /** Waives Gluster's checks on where bricks are, such as on the root partition. */
  force?: boolean;
}

export interface ListedVolume extends Volume {
  /** Absent where the console cannot send them in a list. */
  bricks?: Brick[];
}

const listedKind: Kind<ListedVolume> = {
  ...volumeKind,
  read: (volume) => ({ ...volumeKind.read(volume), bricks: volume.child("bricks")?.all("brick").map(readBrick) }),
};

const CREATED = 4000;

/**
 * The volumes of one cluster. The API's own list is not that: it takes in clusters with a similar
 * name, or with a search all clusters, and labels every volume as this cluster's.
 */
export class Volumes extends NamedCollection<Volume> {
  constructor(
    client: Client,
    private readonly clusterId: string,
  ) {
    super(client, volumeKind, `${member("/clusters", clusterId, "cluster")}/glustervolumes`);
  }

  override async list(query: ListQuery = {}): Promise<Volume[]> {
    // A filtered user's search is ignored, which leaves the bricks' hosts to tell whose a volume is.
    if (this.client.session.settings.filter) {
      return (await this.#onOwnHosts(await super.list({ ...query, max: undefined }))).slice(0, query.max);
    }
    return super.list(await this.#scoped(query));
  }

  override async *iterate(query: PageQuery = {}): AsyncGenerator<Volume> {
    if (this.client.session.settings.filter) return yield* await this.list(query);
    yield* fetchPages(this.kind, await this.#scoped(query), (page) => super.list(page));
  }

  /** As `iterate`, and saves a request for each volume's bricks on a console that has `listedBricks`. */
  async *iterateWithBricks(query: PageQuery = {}): AsyncGenerator<ListedVolume> {
    const { client, path } = this;
    if (client.session.settings.filter || !(await capabilities(client)).features.listedBricks) {
      return yield* this.iterate(query);
    }
    const list = (page: ListQuery): Promise<ListedVolume[]> =>
      fetchList(client, listedKind, path, page, { with_bricks: true });
    yield* fetchPages(listedKind, await this.#scoped(query), list);
  }

  /** Undefined also when the cluster is gone. */
  override async findByName(name: string): Promise<Volume | undefined> {
    // Most names are in no cluster at all, which one request shows. Whose a volume is takes two more.
    const anywhere = await orAbsent(super.list(this.queryFor(name)));
    return anywhere?.some((volume) => volume.name === name) ? orAbsent(super.findByName(name)) : undefined;
  }

  async #scoped<Q extends ListQuery>(query: Q): Promise<Q> {
    const search = searchOf(this.kind, query);
    // Read each time: under a name that has since passed to another cluster, this would list that cluster's volumes.
    const { name } = await new Clusters(this.client).get(this.clusterId);
    if (query.caseSensitive === false) await this.#refuseCaseTwin(name);
    return { ...query, search: search.and("cluster.name", "=", name) };
  }

  async #refuseCaseTwin(name: string): Promise<void> {
    const twins = await new Clusters(this.client).list({ search: where("name", "=", name), caseSensitive: false });
    if (twins.length <= 1) return;
    const why = `ignoring case would also list the volumes of ${twins.length - 1} more cluster(s) named like "${name}"`;
    throw new InvalidArgumentError(cannot("list volumes", why, "Search with caseSensitive."));
  }

  async #onOwnHosts(volumes: Volume[]): Promise<Volume[]> {
    const hosts = (await new Hosts(this.client).list()).filter((host) => host.clusterId === this.clusterId);
    const bricks = await Promise.all(volumes.map(({ id }) => orAbsent(readBricks(this.client, this.pathOf(id)))));
    return volumes.filter((_, at) => bricks[at]?.some((brick) => hosts.some(({ id }) => id === brick.hostId)));
  }

  /** Creates a stopped volume. If an option is refused, the volume stays and the error is a PartlyCreatedError. */
  async create(spec: VolumeSpec): Promise<Volume> {
    const { name, options = {} } = spec;
    const doing = `create volume "${name}"`;
    if (spec.arbiterCount) await requireFeature(this.client, doing, "arbiter");
    if (spec.disperseCount || spec.type?.endsWith("disperse")) await requireFeature(this.client, doing, "disperse");
    const witness = new Witness(this.client);
    let recovered = false;
    const find = (): Promise<Volume | undefined> => {
      recovered = true;
      return this.findByName(name);
    };
    let volume: Volume | undefined;
    try {
      const params = { force: spec.force || undefined };
      volume = await this.postMember({ name, fields: this.#fields(spec), params, event: CREATED, find }, witness);
      if (!recovered) return volume;
      // The console sets options one by one after creating the volume, and the lost reply may have been a refusal.
      const { options: live, hiddenOptions } = volume;
      const owed = Object.entries(options).filter(
        ([option, value]) => !hasOption(live, option, value) && !hiddenOptions.includes(option),
      );
      await setOptions(this.client, this.pathOf(volume.id), Object.fromEntries(owed));
      return owed.length > 0 ? await this.get(volume.id) : volume;
    } catch (error) {
      if (!hasCode(error, "refused", "unsupported") || Object.keys(options).length === 0) throw error;
      const left = volume ?? (await this.findByName(name));
      if (!left || !(volume || (await witness.saw(CREATED, name)))) throw error;
      const next = `The volume exists, as ${left.id}: correct the option and set it, or remove the volume.`;
      const message = cannot(`set the options of new volume "${name}"`, error.detail || error.reason, next);
      throw new PartlyCreatedError(left.id, message, { ...error, cause: error });
    }
  }

  /** The volume must be stopped. Its files stay in the brick folders. */
  remove(id: string): Promise<void> {
    return this.deleteMember(id);
  }

  #fields(spec: VolumeSpec): Fields {
    const above1 = (count = 0): number | undefined => (count > 1 ? count : undefined);
    const { options = {}, transports } = spec;
    return {
      name: spec.name,
      volume_type: spec.type ?? volumeType(spec, spec.bricks.length),
      transport_types: { transport_type: transports ?? ["tcp"] },
      replica_count: above1(spec.replicaCount),
      stripe_count: above1(spec.stripeCount),
      arbiter_count: spec.arbiterCount || undefined,
      disperse_count: spec.disperseCount || undefined,
      redundancy_count: spec.redundancyCount || undefined,
      bricks: { brick: spec.bricks.map(brickFields) },
      options: Object.keys(options).length > 0 ? optionList(this.client.dialect, options) : undefined,
    };
  }
}
