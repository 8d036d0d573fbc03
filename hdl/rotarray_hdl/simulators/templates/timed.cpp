// Runs a bench that makes its own clock, until it finishes.
#include "Vtop.h"
#include "verilated.h"
#include "verilated_timing.cpp"

int main(int argc, char **argv) {
    VerilatedContext context;
    context.commandArgs(argc, argv);
    context.fatalOnError(false);
    Vtop top{&context};
    for (top.eval(); !context.gotFinish() && top.eventsPending(); top.eval()) {
        context.time(top.nextTimeSlot());
    }
    top.final();
    return context.gotError();
}
