// SPDX-License-Identifier: GPL-3.0-or-later

#pragma once

#include "codes/mother_code.h"

#include <map>
#include <memory>
#include <typeindex>

namespace gr::reedmuller {

//! Holds the tables and the working memory that depend only on a mother code. Decoders
//! that take turns in one thread share them, whatever the sizes of their codes.
class workspace
{
public:
    //! The one T(mother, arguments...). It is built when it is first asked for.
    template <class T, class... Integers>
    T& get(const mother_code& mother, Integers... arguments)
    {
        std::vector<int64_t> key{ static_cast<int64_t>(arguments)... };
        key.push_back(mother.rule().least);
        for (const auto [bits, weight] : mother.rule().blocks)
            key.insert(key.end(), { bits, weight });
        std::shared_ptr<void>& part = d_parts[{ typeid(T), key }];
        if (!part)
            part = std::make_shared<T>(mother, arguments...);
        return *static_cast<T*>(part.get());
    }

    //! How many things have been built.
    std::size_t size() const { return d_parts.size(); }

private:
    std::map<std::pair<std::type_index, std::vector<int64_t>>, std::shared_ptr<void>>
        d_parts;
};

} // namespace gr::reedmuller
