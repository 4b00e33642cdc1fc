// The least that any program can take to use Z3: load it, make a context, and check one formula.
//
//     cc -O2 scripts/floor.c -o floor -ldl && hyperfine -N './floor PATH/TO/libz3.so'
#include <dlfcn.h>
#include <stdio.h>
#include <unistd.h>

int main(int count, char **arguments) {
    void *z3 = count == 2 ? dlopen(arguments[1], RTLD_LAZY) : NULL;
    if (z3 == NULL) {
        fputs("usage: floor PATH/TO/libz3.so\n", stderr);
        return 2;
    }
    void *(*make_context)(void *) = dlsym(z3, "Z3_mk_context");
    void *(*make_solver)(void *) = dlsym(z3, "Z3_mk_simple_solver");
    int (*check)(void *, void *) = dlsym(z3, "Z3_solver_check");
    void *context = make_context(NULL);
    _exit(check(context, make_solver(context)) != 1);
}
