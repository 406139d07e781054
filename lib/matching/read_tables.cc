// SPDX-License-Identifier: GPL-3.0-or-later
#include "matching/fields.h"

#include <sstream>

namespace gr::shaping
{

tables read_tables(std::istream& text)
{
    tables read;
    std::string line;
    std::getline(text, line);
    if (!(std::istringstream(line) >> read.kind))
        throw std::invalid_argument("there are no tables to read; 'gr_shaping design --tables' "
                                    "writes them");
    while (std::getline(text, line)) {
        std::istringstream words(line + ' ');
        std::string name;
        if (!(words >> name))
            continue;
        require(read.fields.count(name) == 0, name.substr(0, 40), "occurs twice");
        std::vector<int64_t>& values = read.fields[name];
        for (int64_t value = 0; words >> value;)
            values.push_back(value);
        require(words.eof(), name.substr(0, 40), "must hold whole numbers");
    }
    return read;
}

} // namespace gr::shaping
