# Whole problems beside the peers: make bench-peers ARGS=--quick. PIPS-IPM++ needs PEERS_PYTHON of 3.12 or newer.
# The peers have their own environment, so that their pinned versions bind nothing else.
PEERS_PYTHON ?= $(PYTHON)
PEERS_VENV ?= $(BUILD)/peers-venv
TESTS += test-bench
.PHONY: bench-peers test-bench

# The rules of the race and its arithmetic, which need no peer.
test-bench:
	$(PYTHON) -m unittest bench.peers.test_race

bench-peers: build $(PEERS_VENV)/requirements.stamp
	$(PEERS_VENV)/bin/python -m bench.peers --build "$(BUILD)" $(ARGS)

$(PEERS_VENV)/requirements.stamp: bench/peers/requirements.txt | $(PEERS_VENV)/bin/pip
	$(PEERS_VENV)/bin/python -m pip install --quiet --disable-pip-version-check -r $<
	@touch $@

$(PEERS_VENV)/bin/pip:
	$(PEERS_PYTHON) -m venv $(PEERS_VENV) || { $(PEERS_PYTHON) -m venv --without-pip $(PEERS_VENV) && \
		$(PEERS_PYTHON) -m pip --python $(PEERS_VENV)/bin/python install pip; }
