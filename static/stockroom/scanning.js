// Two ways to scan a barcode into the search box: a scanner that types, and the camera.

const box = document.querySelector("[data-scanned]");

// A scanner types wherever the focus is. Focusing the box from the start would open a phone's keyboard.
document.addEventListener("keydown", (event) => {
  const isText = /^\S$/.test(event.key) && !event.ctrlKey && !event.metaKey && !event.altKey;
  if (box && isText && !event.target.matches("input, select, textarea")) {
    box.focus();
    box.select();
  }
});

// A barcode that is scanned into the quantity box asks for the next product.
document.querySelector("#id_quantity")?.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Enter" || !/^\d{8,}$/.test(target.value)) return;
  box.value = target.value;
  box.form.submit();
});

async function scan(video) {
  video.srcObject = await navigator.mediaDevices.getUserMedia({ video: { facingMode: "environment" } });
  video.hidden = false;
  await video.play();
  const detector = new BarcodeDetector();
  while (video.srcObject) {
    const [barcode] = await detector.detect(video);
    if (barcode) return barcode.rawValue;
    await new Promise((resolve) => setTimeout(resolve, 150));
  }
  return "";
}

function stop(video) {
  for (const track of video.srcObject?.getTracks() ?? []) track.stop();
  video.srcObject = null;
  video.hidden = true;
}

// Browsers offer both only over HTTPS, or on this computer itself.
if (box && "BarcodeDetector" in window && navigator.mediaDevices) {
  const [button, video, refusal] = box.form.querySelectorAll("[data-camera], video, .error");
  button.hidden = false;
  button.addEventListener("click", async () => {
    if (video.srcObject) return stop(video);
    refusal.hidden = true;
    try {
      box.value = await scan(video);
      if (box.value) box.form.submit();
    } catch {
      refusal.hidden = false;
    }
    stop(video);
  });
}
