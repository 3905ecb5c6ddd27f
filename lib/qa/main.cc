// SPDX-License-Identifier: GPL-3.0-or-later

// Runs the suite that the argument names, such as qa_codes, or else all of them.

#include "qa.h"

#include <cppunit/TestCase.h>
#include <cppunit/ui/text/TestRunner.h>

namespace {

class function_test : public CppUnit::TestCase
{
public:
    function_test(const char* name, void (*body)()) : TestCase(name), d_body(body) {}
    void runTest() override { d_body(); }

private:
    void (*d_body)();
};

struct entry {
    std::string file;
    const char* name;
    void (*body)();
};

std::vector<entry>& entries()
{
    static std::vector<entry> all;
    return all;
}

} // namespace

bool qa::add_test(const char* file, const char* name, void (*body)())
{
    entries().push_back({ file, name, body });
    return true;
}

int main(int argc, char** argv)
{
    CppUnit::TextUi::TestRunner runner;
    const std::string suite = argc > 1 ? argv[1] + std::string(".cc") : "";
    bool any = false;
    for (const auto& [file, name, body] : entries())
        if (file.find(suite) != std::string::npos) {
            runner.addTest(new function_test(name, body));
            any = true;
        }
    return any && runner.run() ? 0 : 1;
}
