PAPER_DIR ?= runs/paper

.PHONY: paper paper-docs
NEEDS_paper := build plot
paper: $(BUILD)/spinhydro ## repeat the whole paper: its figures, and its numbers beside ours
	$(Q)SPINHYDRO=$(call quote,$(abspath $<)) $(PYTHON) tools/paper -o $(call quote,$(PAPER_DIR)) \
	  $(PAPER_FLAGS)

NEEDS_paper-docs := build plot
paper-docs: PAPER_FLAGS += --docs docs
paper-docs: paper ## the same, and refresh docs/paper.md and its figures
