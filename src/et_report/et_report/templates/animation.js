// Plays the frames of animation.py. All geometry comes from there: this only draws.
"use strict";
(() => {
  const [stage, play, slider, speed, readout, frames] =
    ["stage", "play", "slider", "speed", "readout", "frames"].map((id) => document.getElementById(id));
  const data = JSON.parse(frames.textContent);
  const { times, names, colours, places } = data;
  const bytes = (text) => Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0));
  const [bodies, targets, centres, errors] =
    [data.bodies, data.targets, data.centres, data.errors].map((text) => new Float32Array(bytes(text).buffer));
  const spoke = bytes(data.spoke);
  const [headings, heights] = [data.headings, data.heights].map((text) => text && new Float32Array(bytes(text).buffer));
  // Metres across each outline. In a wide view they are enlarged, so that their shapes can be told apart.
  const spans = data.outlines.map((corners) => Math.max(...corners.flatMap(
    ([x, y]) => corners.map(([u, v]) => Math.hypot(x - u, y - v)))));
  const LEAST_OUTLINE_PIXELS = 14;
  const pen = stage.getContext("2d");
  const flat = data.kind === "line";
  const robots = names.length;
  const last = times.length - 1;
  const FLASH_SECONDS = Math.max(0.07, 1.5 * (times[last] - times[0]) / Math.max(last, 1));
  let now = times[0];
  let request = null;
  let width, height, scale, enlarged;

  function resize() {
    width = stage.clientWidth;
    scale = Math.min(width / data.size[0], 480 / data.size[1], places ? 170 : Infinity);
    height = Math.max(places ? 0 : flat ? 130 : 360, Math.round(scale * data.size[1]));
    enlarged = Math.max(1, Math.round(LEAST_OUTLINE_PIXELS / (scale * Math.min(...spans))));
    stage.style.height = `${height}px`;
    stage.width = width * devicePixelRatio;
    stage.height = height * devicePixelRatio;
    draw();
  }

  // The point number `index` of `count` a frame, `share` of the way to the next frame.
  function between(points, count, index, frame, share) {
    const here = 2 * (frame * count + index);
    const next = share > 0 ? here + 2 * count : here;
    return [0, 1].map((axis) => points[here + axis] + share * (points[next + axis] - points[here + axis]));
  }

  // 1 for a robot that has just broadcast, fading to 0.
  function glow(robot, frame) {
    for (let past = frame; past >= 0 && now - times[past] < FLASH_SECONDS; past--) {
      if (spoke[past * robots + robot]) return 1 - (now - times[past]) / FLASH_SECONDS;
    }
    return 0;
  }

  function stroke(colour, thickness, opacity, trace) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: thickness, globalAlpha: opacity, lineCap: "round" });
    pen.beginPath();
    trace();
    pen.stroke();
    pen.globalAlpha = 1;
  }

  function line(colour, thickness, opacity, points) {
    stroke(colour, thickness, opacity, () => points.forEach((point) => pen.lineTo(...point)));
  }

  function disc(colour, centre, radius) {
    pen.fillStyle = colour;
    pen.beginPath();
    pen.arc(...centre, radius, 0, 2 * Math.PI);
    pen.fill();
  }

  function label(text, [x, y], align) {
    Object.assign(pen, { fillStyle: "#52606d", font: "12px system-ui, sans-serif", textAlign: align });
    pen.fillText(text, x, y);
  }

  function drawFloor(screen, frame) {
    const metres = 10 ** Math.ceil(Math.log10(24 / scale));
    const step = metres * scale;
    const [left, top] = screen([0, 0]).map((pixel) => pixel % step);
    for (let x = left; x < width; x += step) line(colours.FAINT, 1, 0.4, [[x, 0], [x, height]]);
    label(`grid: ${metres} m${enlarged > 1 ? ` · robots enlarged ${enlarged}×` : ""}`, [8, height - 8], "left");
    if (flat) return;
    for (let y = top; y < height; y += step) line(colours.FAINT, 1, 0.4, [[0, y], [width, y]]);
    names.forEach((_, robot) => {
      const trail = Array.from({ length: frame + 1 }, (_, past) => screen(between(bodies, robots, robot, past, 0)));
      line(robot ? colours.FOLLOWER : colours.LEADER, 1.5, robot ? 0.2 : 0.5, trail);
    });
  }

  function drawLinks(anchors, frame) {
    const glows = names.map((_, robot) => glow(robot, frame));
    const thin = data.links.length > 200 ? 0.3 : 1;
    for (const lit of [false, true]) {
      for (const [sender, listener, bendX, bendY] of data.links) {
        if (lit && !glows[sender]) continue;
        const [from, to] = [anchors[sender], anchors[listener]];
        stroke(lit ? colours.FLASH : colours.FAINT, thin * (lit ? 3.5 : 1.5), lit ? glows[sender] : 1, () => {
          pen.moveTo(...from);
          pen.quadraticCurveTo((from[0] + to[0]) / 2 + bendX * scale, (from[1] + to[1]) / 2 - bendY * scale, ...to);
        });
      }
    }
    return glows;
  }

  // Returns how many pixels the outline reaches above the body's point.
  function drawOutline(corners, [x, y], heading, colour) {
    const [cos, sin] = [Math.cos(heading), Math.sin(heading)].map((part) => part * scale * enlarged);
    const points = corners.map(([ahead, left]) => [x + cos * ahead - sin * left, y - sin * ahead - cos * left]);
    stroke(colour, 1.5, 1, () => {
      points.forEach((point) => pen.lineTo(...point));
      pen.closePath();
    });
    Object.assign(pen, { fillStyle: colour, globalAlpha: 0.35 });
    pen.fill();
    pen.globalAlpha = 1;
    return y - Math.min(...points.map((point) => point[1]));
  }

  function drawRobot(robot, anchor, body, target, shine, heading, up) {
    const colour = robot ? colours.FOLLOWER : colours.LEADER;
    const facing = data.unturned[robot] ? 0 : heading;
    const outline = Number.isFinite(facing) && data.outlines[robot];
    const radius = outline ? 2.5 : Math.min(Math.max(data.radius * scale, flat && robots <= 20 ? 8 : 4), 14);
    const top = Math.max(outline ? drawOutline(outline, body, facing, colour) : 0, radius + 3);
    if (shine) stroke(colours.FLASH, 4, shine, () => pen.arc(...anchor, data.kind === "pendulums" ? 4 : radius + 6, 0, 2 * Math.PI));
    if (robot) stroke(colours.LEADER, 1.2, 0.8, () => pen.arc(...target, radius + 3, 0, 2 * Math.PI));
    if (places) line(colours.INK, 1.8, 0.8, [anchor, body]);
    if (data.kind === "pendulums") disc(colours.INK, anchor, 2.8);
    disc(colour, body, radius);
    if (Number.isFinite(heading)) {
      const nose = [body[0] + (radius + 6) * Math.cos(heading), body[1] - (radius + 6) * Math.sin(heading)];
      line(colours.INK, 2, 1, [body, nose]);
    }
    const lift = data.kind === "pendulums" ? 8 : top + 6;
    const name = Number.isFinite(up) ? `${names[robot]} ↑ ${up.toFixed(1)}${data.unit ?? ""}` : names[robot];
    if (robots <= 40 && (!places || scale > 60)) label(name, [anchor[0], anchor[1] - lift], "center");
  }

  function draw() {
    let frame = last;
    while (frame > 0 && times[frame] > now) frame--;
    const share = frame < last ? (now - times[frame]) / (times[frame + 1] - times[frame]) : 0;
    const centre = between(centres, 1, 0, frame, share);
    const screen = ([x, y]) => [width / 2 + (x - centre[0]) * scale, height / 2 - (y - centre[1]) * scale];
    const all = (points) => names.map((_, robot) => screen(between(points, robots, robot, frame, share)));
    const [bodyPoints, targetPoints] = [all(bodies), all(targets)];
    const anchors = places ? places.map(screen) : bodyPoints;
    pen.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    pen.clearRect(0, 0, width, height);
    if (!places) drawFloor(screen, frame);
    const glows = drawLinks(anchors, frame);
    const nearest = data.nearest?.[frame];
    if (nearest) line(colours.PLUM, 4, 0.8, [bodyPoints[nearest[0]], bodyPoints[nearest[1]]]);
    anchors.forEach((anchor, robot) => {
      const index = frame * robots + robot;
      drawRobot(robot, anchor, bodyPoints[robot], targetPoints[robot], glows[robot], headings?.[index], heights?.[index]);
    });
    slider.value = now;
    const known = Number.isFinite(errors[frame]);
    const error = data.unit === null
      ? `Σ‖εᵢ‖² = ${known ? errors[frame].toExponential(1) : "–"}`
      : `furthest ${known ? errors[frame].toFixed(3) + data.unit : "–"}`;
    readout.value = `${now.toFixed(2)} s · ${data.messages[frame].toLocaleString("en")} messages · ${error}`;
    if (nearest) readout.value += ` · closest ${nearest[2].toFixed(2)}${data.unit ?? ""}`;
  }

  function pause() {
    cancelAnimationFrame(request);
    request = null;
    play.textContent = "Play";
  }

  function start() {
    if (now >= times[last]) now = times[0];
    play.textContent = "Pause";
    let before = null;
    request = requestAnimationFrame(function advance(clock) {
      // A hidden tab gets no frames; it goes on from where it was.
      const seconds = Math.min((clock - (before ?? clock)) / 1000, 0.25);
      before = clock;
      now = Math.min(now + seconds * speed.value, times[last]);
      draw();
      if (now < times[last]) request = requestAnimationFrame(advance);
      else pause();
    });
  }

  Object.assign(slider, { min: times[0], max: times[last] });
  play.addEventListener("click", () => (request === null ? start() : pause()));
  slider.addEventListener("input", () => {
    pause();
    now = Math.min(Math.max(Number(slider.value), times[0]), times[last]);
    draw();
  });
  addEventListener("resize", resize);
  resize();
})();
