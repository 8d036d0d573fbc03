// Clocks stream_harness until it finishes.
#include "Vtop.h"
#include "verilated.h"

int main(int argc, char **argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    // Registers and RAM start as noise, so that a missing reset shows.
    context.randReset(2);
    context.randSeed(1);
    Vtop top{&context};
    for (top.clk = 0; !context.gotFinish(); top.clk = !top.clk) {
        top.eval();
    }
    top.final();
    return 0;
}
