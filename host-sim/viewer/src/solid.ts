// The 3D view: stock, paths, tool and probe touches.
import * as THREE from "three";
import { OrbitControls } from "three/addons/controls/OrbitControls.js";
import { COLOURS, Kind } from "./data";
import { Machine } from "./machine";
import { Paths } from "./paths";
import type { Ruler } from "./ruler";
import type { Run } from "./run";
import { Stock } from "./stock";

/** Remeshing may take this share of the time, so that scrubbing and turning the view stay fluid. */
const MESHING_SHARE = 0.3;

/** What is built anew for each run. */
class Scenery extends THREE.Group {
  readonly paths: Paths;
  readonly machine: Machine;
  readonly stock: Stock;
  readonly bounds = new THREE.Box3();

  constructor(readonly run: Run) {
    super();
    const { data, moves } = run;
    this.paths = new Paths(run);
    this.machine = new Machine(run);
    this.stock = new Stock(run);
    if (data.bounds) this.bounds.setFromArray(data.bounds.flat());
    else this.bounds.setFromArray(moves.points).expandByPoint(new THREE.Vector3()).expandByScalar(5);
    const size = this.bounds.getSize(new THREE.Vector3()).length();
    this.add(this.machine, this.paths, new THREE.AxesHelper(size / 8));
    const [dot, green] = [new THREE.SphereGeometry(size / 160), new THREE.MeshBasicMaterial({ color: COLOURS[Kind.Probe] })];
    for (const move of data.touches) {
      const touch = new THREE.Mesh(dot, green);
      touch.position.fromArray(moves.points, 3 * (moves.firstPoint[move + 1] - 1));
      this.add(touch);
    }
  }

  discard(): void {
    this.removeFromParent().traverse((part) => (part instanceof THREE.Mesh || part instanceof THREE.Line) && part.geometry.dispose());
  }
}

export class Solid {
  private scenery: Scenery;
  private readonly renderer = new THREE.WebGLRenderer({ antialias: true, alpha: true });
  private readonly scene = new THREE.Scene();
  private readonly camera = new THREE.PerspectiveCamera(25);
  private readonly controls: OrbitControls;
  private readonly metal = new THREE.MeshPhongMaterial({ color: "#aab4be", specular: "#444", shininess: 35, polygonOffset: true, polygonOffsetFactor: 1 });
  private readonly stock = new THREE.Mesh(new THREE.BufferGeometry(), this.metal);
  private readonly measured = new THREE.Group();
  private wanted = 0;
  private meshed = -1;
  private restsUntil = 0;
  private frame = 0;

  constructor(private readonly holder: HTMLElement, run: Run, onPick: (move: number) => void, private readonly ruler?: Ruler) {
    this.scenery = new Scenery(run);
    this.camera.up.fromArray(run.isLathe ? [1, 0, 0] : [0, 0, 1]);
    this.controls = new OrbitControls(this.camera, this.renderer.domElement);
    this.controls.addEventListener("change", () => this.redraw());
    for (const [x, y, z, intensity] of [[-0.6, 1, 0.7, 2.1], [1, -0.2, 0.5, 0.8]]) {
      const light = new THREE.DirectionalLight("white", intensity);
      light.position.set(x, y, z);
      this.camera.add(light, light.target);
    }
    this.scene.add(this.camera, new THREE.AmbientLight("white", 0.55), this.stock, this.scenery, this.measured);
    holder.append(this.renderer.domElement);
    new ResizeObserver(() => this.fit()).observe(holder);
    this.onClick((ray) => {
      if (ruler?.isOn) return this.measureAt(ray);
      const move = this.paths.moveUnder(ray);
      if (move !== undefined) onPick(move);
    });
  }

  get paths(): Paths {
    return this.scenery.paths;
  }

  get machine(): Machine {
    return this.scenery.machine;
  }

  /** Another run on the same kind of machine. The view stays, unless the stock has another size. */
  load(run: Run): void {
    const { bounds } = this.scenery;
    this.scenery.discard();
    this.scene.add((this.scenery = new Scenery(run)));
    this.meshed = -1;
    if (!bounds.equals(this.scenery.bounds)) this.fit();
  }

  close(): void {
    cancelAnimationFrame(this.frame);
    this.controls.dispose();
    this.renderer.dispose();
    this.renderer.domElement.remove();
  }

  /** A click near a corner of the surface's mesh means that corner. */
  private measureAt(ray: THREE.Raycaster): void {
    const [hit] = ray.intersectObject(this.stock);
    if (!hit?.face) return;
    const corners = [hit.face.a, hit.face.b, hit.face.c].map((index) => new THREE.Vector3().fromBufferAttribute(this.stock.geometry.getAttribute("position"), index));
    const [nearest] = corners.sort((a, b) => a.distanceTo(hit.point) - b.distanceTo(hit.point));
    this.ruler?.add((nearest.distanceTo(hit.point) < this.controls.getDistance() / 200 ? nearest : hit.point).toArray());
  }

  showRuler(): void {
    const geometry = new THREE.BufferGeometry().setFromPoints((this.ruler?.points ?? []).map((point) => new THREE.Vector3(...point)));
    const look = { color: "#e01b24", depthTest: false, transparent: true };
    this.measured.clear().add(new THREE.Line(geometry, new THREE.LineBasicMaterial(look)), new THREE.Points(geometry, new THREE.PointsMaterial({ ...look, size: 7, sizeAttenuation: false })));
    this.redraw();
  }

  /** The finished part by itself, as the address of an image. */
  picture(): string {
    const finished = new THREE.Mesh(this.scenery.stock.after(this.scenery.run.moves.count), this.metal);
    const shown = this.scene.children.filter((part) => part.visible && part !== this.camera && !(part instanceof THREE.Light));
    shown.forEach((part) => (part.visible = false));
    this.renderer.render(this.scene.add(finished), this.camera);
    const address = this.renderer.domElement.toDataURL();
    finished.removeFromParent().geometry.dispose();
    shown.forEach((part) => (part.visible = true));
    this.redraw();
    return address;
  }

  /** A click or tap, as against a drag. */
  private onClick(pick: (ray: THREE.Raycaster) => void): void {
    const [canvas, down] = [this.renderer.domElement, new THREE.Vector2()];
    canvas.addEventListener("pointerdown", (event) => down.set(event.offsetX, event.offsetY));
    canvas.addEventListener("pointerup", (event) => {
      if (down.distanceTo(new THREE.Vector2(event.offsetX, event.offsetY)) > 5) return;
      const ray = new THREE.Raycaster();
      ray.params.Line.threshold = this.controls.getDistance() / 250;
      ray.setFromCamera(new THREE.Vector2((2 * event.offsetX) / canvas.clientWidth - 1, 1 - (2 * event.offsetY) / canvas.clientHeight), this.camera);
      pick(ray);
    });
  }

  fit(): void {
    const { clientWidth: width, clientHeight: height } = this.holder;
    if (width * height === 0) return;
    this.renderer.setPixelRatio(Math.min(devicePixelRatio, 2));
    this.renderer.setSize(width, height, false);
    const sphere = this.scenery.bounds.getBoundingSphere(new THREE.Sphere());
    const distance = sphere.radius * Math.max(3.9, (4.7 * height) / width);
    const towards = this.scenery.run.isLathe ? new THREE.Vector3(0.42, 0.75, 1) : new THREE.Vector3(0.45, -1, 1.05);
    this.camera.position.copy(sphere.center).addScaledVector(towards.normalize(), distance);
    Object.assign(this.camera, { aspect: width / height, near: distance / 100, far: distance * 30 }).updateProjectionMatrix();
    this.controls.target.copy(sphere.center);
    this.controls.update();
    this.redraw();
  }

  /** The moment after `done` moves, and a `share` of the next. */
  show(done: number, share: number): void {
    this.wanted = done;
    this.paths.drawUpTo(done);
    this.machine.show(done, this.scenery.run.toolAt(done, share));
    this.redraw();
  }

  redraw(): void {
    this.frame ||= requestAnimationFrame(() => {
      this.frame = 0;
      if (this.meshed !== this.wanted) this.remesh();
      this.renderer.render(this.scene, this.camera);
    });
  }

  private remesh(): void {
    const start = performance.now();
    if (start < this.restsUntil) return this.redraw();
    this.stock.geometry.dispose();
    this.stock.geometry = this.scenery.stock.after((this.meshed = this.wanted));
    Object.assign(this.metal, { flatShading: !this.stock.geometry.hasAttribute("normal"), needsUpdate: true });
    this.holder.dataset.vertices = String(this.stock.geometry.getAttribute("position").count);
    this.restsUntil = start + (performance.now() - start) / MESHING_SHARE;
  }
}
