/* global document */
/* eslint-disable @typescript-eslint/explicit-function-return-type */
// Choosing a shuffle needs no script. This only brings its box and its clause into view.
for (const stages of document.querySelectorAll('.stages')) {
  const reveal = (pane, part) => {
    if (!part) return;
    const [frame, box] = [pane.getBoundingClientRect(), part.getBoundingClientRect()];
    if (box.top < frame.top || box.bottom > frame.bottom)
      pane.scrollTop += box.top - frame.top - Math.max(0, frame.height - box.height) / 2;
    if (box.left < frame.left || box.right > frame.right)
      pane.scrollLeft += box.left - frame.left - Math.max(0, frame.width - box.width) / 2;
  };
  const revealChosen = () => {
    const radio = stages.querySelector(':checked');
    reveal(stages.querySelector('.graph'), radio.parentElement);
    reveal(stages.querySelector('.panes .sql'), stages.querySelector(`mark.in-${radio.value}`));
  };
  stages.addEventListener('change', revealChosen);
  revealChosen();
}
