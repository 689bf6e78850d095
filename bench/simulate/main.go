// Command simulate predicts times on more cores and ranks than the machine has, from runs of the
// library's own code, for bench/simulate.py. It prints one JSON value.
//
//	simulate cores FILE.mps...   the sparse factorization and solves (Smelyanskiy et al. 2007)
//	simulate ranks FILE.cor      a two-stage problem with 4,096 scenarios (Lubin et al. 2012)
//	simulate layouts             the Newton method (Garanzha et al. 2009)
package main

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
)

func main() {
	var net network
	flag.Float64Var(&net.latency, "latency", 0, "seconds for a message")
	flag.Float64Var(&net.bandwidth, "bandwidth", 1e9, "bytes a second for each rank")
	flag.Parse()
	result, err := simulate(net, flag.Args())
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(result)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "simulate:", err)
		os.Exit(1)
	}
}

func simulate(net network, args []string) (any, error) {
	switch {
	case !(net.latency >= 0 && net.bandwidth > 0):
		return nil, errors.New("the latency must not be negative, and the bandwidth must be positive")
	case len(args) > 1 && args[0] == "cores":
		return simulateCores(args[1:])
	case len(args) == 2 && args[0] == "ranks":
		return simulateRanks(net, args[1])
	case len(args) == 1 && args[0] == "layouts":
		return simulateLayouts(net)
	}
	return nil, errors.New("the arguments are cores FILE..., ranks FILE, or layouts")
}
